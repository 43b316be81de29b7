#include "clusters/two_way.h"

#include "clusters/recolouring.h"
#include "results/few_clusters.h"
#include "results/measures.h"
#include "results/notices.h"
#include "support/hash.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Up to so many sums, the cells are kept apart.
constexpr double kMostCellValues = 0x1p19;
constexpr uword kMostBuckets = 32768;
constexpr uword kFewestBuckets = 4096;
// A second way of clustering seldom takes away variance. If it seems to leave less than this share
// of that under one way, V2 - V12 is noise.
constexpr double kLeastShareOfOneWay = 0.5;

// Gives each direction whose variance is not positive the greater of those under one way.
mat definite(const mat& both, const mat& first, const mat& second) {
  const vec scales = arma::sqrt(both.diag());
  const mat units = scales * scales.t();
  vec variances;
  mat axes;
  arma::eig_sym(variances, axes, arma::symmatu(both / units));
  const uvec lost = arma::find(variances <= 0);
  if (lost.is_empty()) return both;
  const mat directions = axes.cols(lost).eval().each_col() / scales;
  variances(lost) = arma::max(arma::sum(directions % (first * directions)),
                              arma::sum(directions % (second * directions)))
                        .t();
  const mat mended = (axes.each_row() % variances.t()) * axes.t();
  const vec back = scales / arma::sqrt(mended.diag());
  return mended % (back * back.t());
}

void notice_indefinite(const uvec& entries, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_INDEFINITE,
       text(
           "The two-way variance of ", list_names(result, entries),
           " came out negative, or under half of that with clusters in one way, as it can when one "
           "way has few clusters. The larger of the one-way standard errors is given."),
       entries});
}

}  // namespace

TwoWaySums::TwoWaySums(uword scores, int64_t rows) : width(scores) {
  if (static_cast<double>(rows) * static_cast<double>(width) <= kMostCellValues) return;
  buckets = std::clamp(static_cast<uword>(kMostCellValues) / width, kFewestBuckets, kMostBuckets);
}

void TwoWaySums::add(const Block& block, const mat& scores, Totals& totals) const {
  require_intact(scores.n_cols == width && block.cluster.size() == block.rows() &&
                 block.crossed_cluster.size() == block.rows());
  const mat by_row = scores.t();
  const auto add_to = [&](LabelSums& sums, int64_t label, double sign, uword i) {
    double* own = sums[label];
    require_intact(own != nullptr);
    for (uword j = 0; j < width; ++j) own[j] += sign * by_row.at(j, i);
  };
  LabelSums& first = of(0, totals);
  LabelSums& second = of(1, totals);
  LabelSums& cells = of(2, totals);
  for (uword i = 0; i < block.rows(); ++i) {
    add_to(first, block.cluster[i], 1, i);
    add_to(second, block.crossed_cluster[i], 1, i);
    const uint64_t cell = combine(static_cast<uint64_t>(block.cluster[i]),
                                  static_cast<uint64_t>(block.crossed_cluster[i]));
    add_to(cells, static_cast<int64_t>(buckets == 0 ? cell : ((cell >> 32U) * buckets) >> 32U),
           static_cast<double>(cell & 2U) - 1, i);
  }
}

void TwoWayPass::validate(const Schema& schema) const {
  require_intact(influence && schema.two_way && entries <= kMaxColumns &&
                 sums.buckets <= kMostBuckets);
  influence->validate(schema, entries);
  require_intact(sums.width == influence->score_count(entries));
}

TwoWayVariances::TwoWayVariances(const TwoWaySums& sums, Totals& totals, const mat& map) {
  for (size_t way = 0; way < of.size(); ++way) {
    const mat scores = sums.of(way, totals).matrix().replace(kNaN, 0);
    of.at(way) = map * (scores * scores.t()) * map.t();
  }
  const mat squares = arma::square(map * sums.of(1, totals).matrix().replace(kNaN, 0));
  // Normal influences have a kurtosis of 3. A way without variance has none to misjudge.
  effective = 3 * arma::square(arma::max(arma::sum(squares, 1), vec(of[0].diag()))) /
              arma::sum(arma::square(squares), 1);
}

// Ties can hold a quantile still under one way, while the other moves it further.
void TwoWayVariances::scale_to(const Result& result, const std::function<Result()>& other) {
  constexpr double kMostUnmoved = 0.05;
  vec scales = standard_errors(result) / arma::sqrt(of[0].diag());
  const mat deviations = all_deviations(result);
  const vec unmoved = arma::mean(arma::conv_to<mat>::from(deviations == 0)).t();
  const uvec held = arma::find(unmoved > kMostUnmoved && of[1].diag() > of[0].diag());
  if (!held.is_empty())
    scales(held) = vec(standard_errors(other()) / arma::sqrt(of[1].diag()))(held);
  scales(arma::find_nonfinite(scales)).zeros();
  for (mat& variance : of) variance %= scales * scales.t();
}

void make_two_way(const TwoWayVariances& variances, const vec& sizes, Result& result) {
  if (sizes.n_elem < 2) {
    fail(Fault::kData, "one of the two ways has only one cluster: cluster by the other alone");
  }
  const auto& [first, second, cells] = variances.of;
  const vec one_way = result.assessed(arma::max(first.diag(), second.diag()));
  const uvec known = arma::find(one_way > 0);
  mat both = first + second - cells;
  const uvec noisy = arma::find(both.diag() < kLeastShareOfOneWay * one_way);
  for (const uword j : noisy) both(j, j) = one_way[j];
  mat wanted(arma::size(both), arma::fill::value(kNaN));
  if (!known.is_empty())
    wanted(known, known) = definite(both(known, known), first(known, known), second(known, known));
  recolour(wanted, result);

  std::vector<Notice>& notices = result.notices;
  const auto is_constant = [](const Notice& notice) { return notice.cause == BLB_CAUSE_CONSTANT; };
  notices.erase(std::remove_if(notices.begin(), notices.end(), is_constant), notices.end());
  notice_degenerate_errors(result);
  notice_indefinite(noisy, result);
  const size_t before = notices.size();
  notice_few_clusters(sizes, result.assessed(variances.effective), result);
  // Studentizing knows only of the way that was resampled.
  if (notices.size() > before) notices.back().remedy = BLB_REMEDY_NONE;
  notices.push_back({BLB_CAUSE_TWO_WAY,
                     text("The rows are clustered in two ways, in ", count_text(result.units),
                          " and in ", count_text(static_cast<int64_t>(sizes.n_elem)), " clusters."),
                     {},
                     values_of(result.units, sizes.n_elem)});
}

}  // namespace blb
