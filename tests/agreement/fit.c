/* Usage: fit FILE ROWS CASE SEED
 * FILE holds doubles, column after column: three predictors, then a binary, a count and a real
 * response. Prints a line for each entry: estimate, standard error, percentile and BCa ends. */
#include <blb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { kPredictors = 3, kColumns = 6, kMostEntries = kPredictors + 1, kOutputs = 6 };

static void check(blb_status status) {
  if (status == BLB_OK) return;
  (void)fprintf(stderr, "%s\n", blb_last_error());
  exit(EXIT_FAILURE);
}

static int mean_squares(void* user, void* state, const blb_subset* subset, const double* weights,
                        double* estimate) {
  const int64_t rows = blb_subset_size(subset);
  const double* x = blb_subset_matrix(subset);
  (void)user;
  (void)state;
  for (int64_t j = 0; j < kPredictors; ++j) {
    double sum = 0;
    double total = 0;
    for (int64_t i = 0; i < rows; ++i) {
      sum += weights[i] * x[j * rows + i] * x[j * rows + i];
      total += weights[i];
    }
    estimate[j] = sum / total;
  }
  return 0;
}

static blb_estimator* set_up(const char* name, blb_table* table, const double* data, int64_t rows) {
  static const char* const models[] = {"binomial", "poisson", "gaussian"};
  static const blb_family families[] = {BLB_BINOMIAL, BLB_POISSON, BLB_GAUSSIAN};
  blb_estimator* estimator = NULL;
  for (int64_t k = 0; k < 3; ++k) {
    if (strcmp(name, models[k]) != 0) continue;
    check(blb_estimator_glm(families[k], BLB_LINK_DEFAULT, &estimator));
    check(blb_table_add_intercept(table));
    check(blb_table_set_values(table, BLB_RESPONSE, data + (kPredictors + k) * rows, NULL));
  }
  if (strcmp(name, "median") == 0) check(blb_estimator_statistic(BLB_MEDIAN, &estimator));
  if (strcmp(name, "callback") == 0) {
    check(
        blb_estimator_callback(mean_squares, NULL, kPredictors, BLB_CALLBACK_ANY_ROWS, &estimator));
  }
  check(blb_table_add_matrix(table, data, kPredictors, BLB_COLUMN_MAJOR, 0));
  return estimator;
}

static void print(const blb_result* result) {
  double out[kOutputs][kMostEntries];
  int64_t size = 0;
  check(blb_result_integer(result, BLB_SIZE, &size));
  check(blb_result_array(result, BLB_ESTIMATE, out[0], size));
  check(blb_result_array(result, BLB_STANDARD_ERROR, out[1], size));
  check(blb_result_interval(result, BLB_PERCENTILE, BLB_CENTER_FULL, 0.95, out[2], out[3], size));
  check(blb_result_interval(result, BLB_BCA, BLB_CENTER_FULL, 0.95, out[4], out[5], size));
  for (int64_t j = 0; j < size; ++j) {
    for (int k = 0; k < kOutputs; ++k) printf("%.17g%c", out[k][j], k + 1 < kOutputs ? ' ' : '\n');
  }
}

static double* read_doubles(const char* path, size_t count) {
  FILE* file = fopen(path, "rb");
  double* data = malloc(count * sizeof *data);
  if (file == NULL || data == NULL || fread(data, sizeof *data, count, file) != count) {
    perror(path);
    exit(EXIT_FAILURE);
  }
  (void)fclose(file);
  return data;
}

int main(int argc, char** argv) {
  if (argc != 5) return EXIT_FAILURE;
  const int64_t rows = strtoll(argv[2], NULL, 10);
  double* data = read_doubles(argv[1], (size_t)rows * kColumns);
  blb_table* table = NULL;
  blb_source* source = NULL;
  blb_options* options = NULL;
  blb_result* result = NULL;
  check(blb_table_create(rows, &table));
  blb_estimator* estimator = set_up(argv[3], table, data, rows);
  check(blb_source_from_table(table, &source));
  check(blb_options_create(&options));
  check(blb_options_set_seed(options, strtoull(argv[4], NULL, 10)));
  check(blb_run(source, estimator, options, &result));
  print(result);
  blb_result_free(result);
  blb_options_free(options);
  blb_source_free(source);
  blb_estimator_free(estimator);
  blb_table_free(table);
  free(data);
  return EXIT_SUCCESS;
}
