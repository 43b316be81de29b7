#include "estimators/stacked/averages.h"

#include "linalg/products.h"

namespace blb {
namespace {

using Summed = Summand::Value;

// A row without weight may be out of the link's range.
void weigh_column(uword rows, const double* weights, const double* values, double* out) {
  kernels().multiply(rows, weights, values, out);
  if (kernels().all_finite(rows, out)) return;
  for (uword i = 0; i < rows; ++i) out[i] = weights[i] == 0 ? 0 : out[i];
}

// The mean, or its slope, of each row under each column of `at`.
void predict_tile(const Predictor& predictor, const Block& block, const mat& at, bool slope,
                  mat& tile) {
  block.multiply(at, tile);
  if (predictor.offset) tile.each_col() += block.offset;
  if (predictor.link == Link::kIdentity && !slope) return;
  double* values = tile.memptr();
  kernels().inverse_link(predictor.link, tile.n_elem, values, slope ? nullptr : values,
                         slope ? values : nullptr, nullptr);
}

void weigh_tile(const mat& counts, const mat& values, const vec& weights, mat& tile) {
  tile.set_size(arma::size(counts));
  kernels().multiply(tile.n_elem, counts.memptr(), values.memptr(), tile.memptr());
  if (kernels().all_finite(tile.n_elem, tile.memptr())) return;
  tile(arma::find(counts.each_col() % weights == 0)).zeros();
}

}  // namespace

mat Predictor::by_column(const mat& all, uword width) const {
  mat found(width, all.n_cols, arma::fill::zeros);
  for (uword k = 0; k < all.n_cols; ++k) {
    for (uword i = 0; i < columns.n_elem; ++i) {
      found.at(columns[i], k) += factors[i] * all.at(coefficients[i], k);
    }
  }
  return found;
}

template <class Use>
uword Averages::for_each_partial(const Use& use) const {
  uword count = 0;
  std::optional<uword> of_slopes;
  for (uword t = 0; t < sums.size(); ++t) {
    const Summand& sum = sums[t];
    if (sum.predicts()) use(t, sum.predictor, count++);
    if (sum.odds) use(t, *sum.odds, count++);
    if (sum.value != Summed::kSlope) continue;
    if (!of_slopes) of_slopes = count++;
    use(t, sum.derivative, *of_slopes);
  }
  return count;
}

// In whole vectors, as the kernel takes them.
uword Averages::partial_count() const {
  return (for_each_partial([](uword, uword, uword) {}) + kLineValues - 1) / kLineValues *
         kLineValues;
}

uword Averages::tangent_size() const { return sums.size() + partial_count() * columns; }

uvec Averages::group_of_rows(const Block& block, Workspace& work) const {
  uvec group(block.rows(), arma::fill::zeros);
  if (!by) return group;
  by->for_each_list(block, work, [&](uword g, const std::vector<uword>& rows) {
    for (const uword i : rows) group[i] = g;
  });
  return group;
}

mat Averages::by_column(const vec& all) const {
  mat found(columns, predictors.size(), arma::fill::none);
  for (uword q = 0; q < found.n_cols; ++q) found.col(q) = predictors[q].by_column(all, columns);
  return found;
}

mat Averages::arm_weights(const Block& block) const {
  mat weights(block.rows(), 3, arma::fill::none);
  weights.col(2) = block.weight;
  const auto has_arm = [](const Summand& sum) { return sum.arm != Arm::kBoth; };
  if (std::none_of(sums.begin(), sums.end(), has_arm)) return weights;
  weights.col(1) = weights_in(Arm::kTreated, block, treatment);
  weights.col(0) = block.weight - weights.col(1);
  return weights;
}

mat Averages::evaluate(const Block& block, const mat& at, mat* partials) const {
  const uword rows = block.rows();
  mat mu;
  block.multiply(at, mu);
  mat slope(arma::size(mu), arma::fill::none);
  mat bend(partials != nullptr ? rows : 0, mu.n_cols, arma::fill::none);
  std::vector<bool> derivatives(mu.n_cols);
  for (const Summand& sum : sums)
    derivatives[sum.derivative] = derivatives[sum.derivative] || sum.value == Summed::kSlope;
  for (uword q = 0; q < mu.n_cols; ++q) {
    if (derivatives[q]) continue;
    if (predictors[q].offset) mu.col(q) += block.offset;
    kernels().inverse_link(predictors[q].link, rows, mu.colptr(q), mu.colptr(q), slope.colptr(q),
                           partials != nullptr ? bend.colptr(q) : nullptr);
  }
  const mat arms = arm_weights(block);
  const vec ones = filled(rows, 1);
  mat values(rows, sums.size(), arma::fill::none);
  mat weights(rows, sums.size(), arma::fill::none);  // with all but the value
  const auto arm_of = [&](uword t) { return arms.colptr(static_cast<uword>(sums[t].arm)); };
  const auto value_of = [&](const Summand& sum) {
    return std::array<const double*, 4>{ones.memptr(), block.response.memptr(),
                                        mu.colptr(sum.predictor), slope.colptr(sum.predictor)}
        .at(static_cast<size_t>(sum.value));
  };
  for (uword t = 0; t < sums.size(); ++t) {
    const Summand& sum = sums[t];
    const vec balancing = sum.odds ? vec(mu.col(*sum.odds) + sum.constant) : vec();
    const double* factor = sum.odds                      ? balancing.memptr()
                           : sum.value == Summed::kSlope ? mu.colptr(sum.derivative)
                                                         : ones.memptr();
    weigh_column(rows, arm_of(t), factor, weights.colptr(t));
    weigh_column(rows, weights.colptr(t), value_of(sum), values.colptr(t));
  }
  if (partials == nullptr) return values;
  partials->zeros(rows, partial_count());
  for_each_partial([&](uword t, uword q, uword column) {
    const Summand& sum = sums[t];
    double* partial = partials->colptr(column);
    if (sum.predicts() && q == sum.predictor) {
      weigh_column(rows, weights.colptr(t), (sum.value == Summed::kMean ? slope : bend).colptr(q),
                   partial);
      return;
    }
    vec weighed(rows, arma::fill::none);
    weigh_column(rows, arm_of(t), derivatives[q] ? ones.memptr() : slope.colptr(q),
                 weighed.memptr());
    weigh_column(rows, weighed.memptr(), value_of(sum), partial);
  });
  return values;
}

void Averages::add_tangents(const Block& block, const mat& at, const RowTargets& targets,
                            Workspace& work) const {
  mat partials;
  const mat values = evaluate(block, at, &partials);
  arma::inplace_trans(partials);
  const uvec group = group_of_rows(block, work);
  const uword size = tangent_size();
  for (uword i = 0; i < block.rows(); ++i) {
    double* tangent = targets[i] + group[i] * size;
    for (uword t = 0; t < values.n_cols; ++t) *tangent++ += values.at(i, t);
    block.add_row(i, partials.colptr(i), partials.n_rows, tangent);
  }
}

void Averages::add_resamples(const Block& block, const std::vector<mat>& at, const mat& counts,
                             mat& found) const {
  const mat arms = arm_weights(block);
  // Sums that share one of these are adjacent.
  std::optional<uword> balanced_by;
  std::optional<uword> predicted_by;
  mat balanced;
  mat means;
  mat tile;
  mat slopes;  // times each column
  for (uword t = 0; t < sums.size(); ++t) {
    const Summand& sum = sums[t];
    vec weights = arms.col(static_cast<uword>(sum.arm));
    if (sum.value == Summed::kSlope) {
      if (slopes.is_empty()) {
        predict_tile(predictors[sum.predictor], block, at[sum.predictor], true, slopes);
        weigh_tile(counts, slopes, weights, tile);
        slopes.zeros(columns, counts.n_cols);
        block.add_transposed(weights.memptr(), columns_of(tile), slopes);
      }
      found.col(t) += arma::sum(slopes % at[sum.derivative], 0).t();
      continue;
    }
    if (sum.odds && std::exchange(balanced_by, sum.odds) != sum.odds) {
      predict_tile(predictors[*sum.odds], block, at[*sum.odds], false, tile);
      tile += sum.constant;
      weigh_tile(counts, tile, weights, balanced);
    }
    const mat* terms = sum.odds ? &balanced : &counts;
    if (sum.value == Summed::kMean) {
      if (std::exchange(predicted_by, sum.predictor) != sum.predictor)
        predict_tile(predictors[sum.predictor], block, at[sum.predictor], false, means);
      weigh_tile(*terms, means, weights, tile);
      terms = &tile;
    }
    if (sum.value == Summed::kResponse) weights %= block.response;
    kernels().add_cross_product(block.rows(), columns_of(*terms), nullptr, columns_of(weights),
                                found.colptr(t), found.n_rows);
  }
}

mat Averages::derivatives(const double* tangent) const {
  const double* crossed = tangent + sums.size();
  const uword stride = partial_count();
  mat found(coefficients, sums.size(), arma::fill::zeros);
  for_each_partial([&](uword t, uword q, uword partial) {
    const Predictor& predictor = predictors[q];
    for (uword i = 0; i < predictor.columns.n_elem; ++i) {
      found.at(predictor.coefficients[i], t) +=
          predictor.factors[i] * crossed[predictor.columns[i] * stride + partial];
    }
  });
  return found;
}

vec Averages::entries_from(const double* totals) const {
  vec found(each, arma::fill::zeros);
  for (const Quotient& part : quotients) {
    found[part.entry] += part.sign * totals[part.numerator] / totals[part.denominator];
  }
  return found;
}

void Averages::add_moves(const mat& tangents, const mat& changes, const uvec& group,
                         mat& moves) const {
  for (uword first = 0, end = 0; first < changes.n_rows; first = end) {
    const uword g = group[first];
    while (end < changes.n_rows && group[end] == g) ++end;
    for (const Quotient& part : quotients) {
      const double scale = part.sign / tangents.at(part.denominator, g);
      const double ratio = tangents.at(part.numerator, g) / tangents.at(part.denominator, g);
      const double* __restrict numerators = changes.colptr(part.numerator);
      const double* __restrict denominators = changes.colptr(part.denominator);
      double* __restrict moved = moves.colptr(g * each + part.entry);
      for (uword i = first; i < end; ++i)
        moved[i] += scale * (numerators[i] - ratio * denominators[i]);
    }
  }
}

mat Averages::gradients(const mat& tangents, bool absolute) const {
  mat found(coefficients, entries(), arma::fill::zeros);
  for (uword g = 0; g < groups(); ++g) {
    const mat changes = derivatives(tangents.colptr(g));
    if (!absolute) {
      add_moves(tangents, changes, uvec(coefficients, arma::fill::value(g)), found);
      continue;
    }
    for (const Quotient& part : quotients) {
      found.col(g * each + part.entry) +=
          arma::abs(changes.col(part.numerator) / tangents(part.denominator, g));
    }
  }
  return found;
}

void Averages::validate(const Schema& schema) const {
  require_intact(columns == schema.columns() && each > 0 && each <= quotients.size() &&
                 !predictors.empty());
  if (by) by->validate(schema, std::min(by->count, kMaxColumns / each));
  for (const Predictor& predictor : predictors) {
    require_intact(predictor.coefficients.n_elem == predictor.columns.n_elem &&
                   predictor.factors.n_elem == predictor.columns.n_elem &&
                   arma::all(predictor.coefficients < coefficients) &&
                   arma::all(predictor.columns < columns));
  }
  for (const Summand& sum : sums) {
    require_intact(sum.value <= Summed::kSlope && sum.arm <= Arm::kBoth &&
                   (sum.arm == Arm::kBoth || treatment < schema.extras.size()) &&
                   std::max({sum.predictor, sum.derivative, sum.odds.value_or(0)}) <
                       predictors.size());
  }
  for (const Quotient& part : quotients) {
    require_intact(part.entry < each && std::max(part.numerator, part.denominator) < sums.size());
  }
}

}  // namespace blb
