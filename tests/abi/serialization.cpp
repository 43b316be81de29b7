// Results and messages as bytes.
#include <fstream>
#include <iterator>
#include <sstream>

#include "checks.h"
#include "host/samples.h"

namespace host {
namespace {

template <class Read>
void check_damage_is_noticed(const Bytes& bytes, Read read) {
  int accepted = 0;
  const auto offer = [&](const Bytes& damaged) {
    accepted += outcome_of([&] { read(damaged); }).status != BLB_ERROR_FORMAT;
  };
  for (int64_t i = 0; i < length(bytes); i += i < 64 || length(bytes) - i < 64 ? 1 : 13) {
    Bytes flipped = bytes;
    flipped[i] ^= 1U << (i % 8);
    offer(flipped);
    if (i > 0) offer(Bytes(bytes.begin(), bytes.begin() + i));
  }
  Bytes longer = bytes;
  longer.push_back(0);
  offer(longer);
  CHECK(accepted == 0);
}

Result read_result(const std::string& stem) {
  std::ifstream file(stem + ".bin", std::ios::binary);
  REQUIRE(file.is_open());
  return result_from(Bytes(std::istreambuf_iterator<char>(file), {}));
}

// Each line is a key of Contents, then its values.
Contents read_contents(const std::string& path) {
  Contents all;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string word;
    std::getline(words, word, line.rfind("name:", 0) == 0 ? '\n' : ' ');
    Values& values = all[word];
    while (words >> word) values.push_back(std::stod(word));
  }
  return all;
}

}  // namespace

TEST_CASE("a result survives serialisation whole") {
  const Rows rows(1000, BLB_BINOMIAL);
  const Options options = options_for(BLB_AUTO, BLB_AUTO);
  ok(blb_options_set_studentize(options.get(), 1));
  ok(blb_options_set_caps(options.get(), 30, 4));
  const Result result = run(rows.model(), glm(BLB_BINOMIAL), options);
  const Result copy = result_from(serialize(result.get()));
  check_identical(copy, result);
  REQUIRE(notices(result).count(BLB_NOTICE_CAP_REACHED) > 0);
  CHECK(notices(copy).begin()->second.text == notices(result).begin()->second.text);
}

TEST_CASE("bytes are read back exactly, and refused if damaged or of the other kind") {
  for (const auto& sample : sample_results()) {
    CAPTURE(sample.first);
    check_resampled(contents(result_from(sample.second)));
    CHECK(serialize(result_from(sample.second).get()) == sample.second);
    check_damage_is_noticed(sample.second, result_from);
    check_fails(outcome_of([&] { message_from(sample.second); }), BLB_ERROR_FORMAT);
  }
  for (const auto& sample : sample_messages()) {
    CAPTURE(sample.first);
    CHECK(serialize(message_from(sample.second).get()) == sample.second);
    check_damage_is_noticed(sample.second, message_from);
    check_fails(outcome_of([&] { result_from(sample.second); }), BLB_ERROR_FORMAT);
  }
}

TEST_CASE("a result of each format still reads as it did") {
  for (const std::string stem :
       {BLB_FIXTURES "/result-1.0", BLB_FIXTURES "/result-1.2", BLB_FIXTURES "/result-1.2-effects",
        BLB_FIXTURES "/result-1.2-groups", BLB_FIXTURES "/result-1.2-ratios",
        BLB_FIXTURES "/result-1.3", BLB_FIXTURES "/result-1.3-parts",
        BLB_FIXTURES "/result-1.3-advice", BLB_FIXTURES "/result-1.3-causes",
        BLB_FIXTURES "/result-1.3-reports", BLB_FIXTURES "/result-1.3-panel"}) {
    const Result stored = read_result(stem);
    check_close(contents(stored), read_contents(stem + ".txt"), 1e-12);
    check_identical(result_from(serialize(stored.get())), stored);
  }
}

TEST_CASE("a stored notice keeps its cause, and an older one gains its remedy") {
  for (const bool old : {true, false}) {
    const Result stored =
        read_result(old ? BLB_FIXTURES "/result-1.3-advice" : BLB_FIXTURES "/result-1.3-causes");
    blb_cause cause{};
    blb_remedy remedy{};
    const char* text = nullptr;
    const double* values = nullptr;
    int64_t count = 0;
    ok(blb_result_cause(stored.get(), 0, &cause, &remedy, &text, &values, &count));
    CHECK(cause == (old ? 100 * BLB_NOTICE_FEW_CLUSTERS : BLB_CAUSE_FEW_CLUSTERS));
    CHECK(Values(values, values + count) == (old ? Values() : Values{10}));
    CHECK(remedy == BLB_REMEDY_STUDENTIZE);
    CHECK(std::string(text).find("tudentize") == std::string::npos);
    CHECK(notices(stored).begin()->second.text.find(std::string(text) + " Ask for") == 0);
  }
}

TEST_CASE("stored groups can still be compared, and stored ratios keep their tests") {
  const Result groups = read_result(BLB_FIXTURES "/result-1.2-groups");
  const Result ratios = read_result(BLB_FIXTURES "/result-1.2-ratios");
  check_same_to_rounding(
      create<blb_result>(blb_result_compare, groups.get(), BLB_COMPARISON_RATIO, 0), ratios);
  const Result gaps =
      create<blb_result>(blb_result_compare, groups.get(), BLB_COMPARISON_DIFFERENCE, 0);
  CHECK(distance(array(ratios, BLB_P_VALUE), array(gaps, BLB_P_VALUE)) < 1e-12);
}

TEST_CASE("a stored treatment keeps its reports") {
  const Result stored = read_result(BLB_FIXTURES "/result-1.3-reports");
  const Values treated = report(stored, BLB_REPORT_OVERLAP, 1, 4);
  CHECK(report(stored, BLB_REPORT_OVERLAP, 0, 4)[0] + treated[0] == 120);
  CHECK(treated[1] < treated[0]);
  const Values balance = report(stored, BLB_REPORT_BALANCE, 0, 2);
  CHECK(std::abs(balance[1]) < balance[0]);
}

TEST_CASE("a stored panel keeps its wild bootstrap, and the errors of its effects") {
  const Result stored = read_result(BLB_FIXTURES "/result-1.3-panel");
  const Rows rows = panel_rows(6);
  const Result fresh = run(rows.model(), glm(BLB_GAUSSIAN), options_for(2, 10));
  const auto wild = [](const Result& result) {
    const Values contrast{0, 1, -1};
    Values test(6);
    ok(blb_result_wild(result.get(), contrast.data(), 3, 0, 999, 0.8, BLB_WILD_RADEMACHER,
                       test.data()));
    return test;
  };
  CHECK(distance(wild(stored), wild(fresh)) < 1e-6);
  CHECK(wild(stored)[5] == 64);
  Values found(4 * rows.n);
  const auto predict = [&](const Result& result) {
    return blb_result_predict(result.get(), rows.model().get(), 0, BLB_LINK_IDENTITY, 0.95,
                              found.data(), length(found));
  };
  ok(predict(stored));
  CHECK(found[rows.n] > 0.2);  // 12 rows of a firm leave its effect an error of about 0.29
  CHECK(predict(read_result(BLB_FIXTURES "/result-1.2-effects")) == BLB_ERROR_UNAVAILABLE);
}

TEST_CASE("stored effects still read as they did") {
  const Result stored = read_result(BLB_FIXTURES "/result-1.2-effects");
  const Result fresh = result_from(sample_results().at("absorbed"));
  CHECK(distance(effects(stored, 0, 6), effects(fresh, 0, 6)) < 1e-9);
  CHECK(distance(effects(stored, 1, 4), effects(fresh, 1, 4)) < 1e-9);
}

}  // namespace host
