#include "estimators/quantiles/influence.h"

#include "estimators/quantiles/position.h"

namespace blb {
namespace {

// Rows of one value differ only in their counts, so this many can stand for the rest.
constexpr double kRowsOfAValue = 8;
// So many rows of a tail give its variance to 7% in one subset. With many columns each gets fewer.
constexpr double kTailRows = 200;
constexpr double kFewestTailRows = 20;

Steps near_steps(const Brackets& brackets, double thinning) {
  Steps steps;
  for (uword k = 0; k < brackets.values.n_elem; ++k) {
    const double weight = brackets.through[k] - brackets.below[k];
    steps.set(brackets.values[k], thinning * std::min(1.0, kRowsOfAValue / weight));
    if (k + 1 == brackets.values.n_elem ||
        brackets.below[k + 1] > brackets.through[k] + QuantilePosition::kSlack) {
      steps.set(std::nextafter(brackets.values[k], kInfinity), 0);
    }
  }
  return steps;
}

// A value is in the tail of the nearest quantile between it and the middle.
Steps tail_steps(const vec& probabilities, const vec& quantiles, double rows, double total,
                 double least) {
  const auto height = [&](double share) {
    const double wanted = rows / std::max(rows, share * total);
    return wanted > least ? wanted : 0;
  };
  Steps steps;
  double edge = -kInfinity;
  uvec ascending;
  ascending = arma::sort_index(probabilities);
  for (const uword i : ascending) {
    if (probabilities[i] >= 0.5) continue;
    steps.set(std::exchange(edge, quantiles[i]), height(probabilities[i]));
  }
  steps.set(edge, 0);
  for (const uword i : ascending) {
    if (probabilities[i] < 0.5) continue;
    steps.set(std::nextafter(quantiles[i], kInfinity), height(1 - probabilities[i]));
  }
  return steps;
}

}  // namespace

void Steps::set(double edge, double height) {
  if (height == heights.back()) return;
  edges.push_back(edge);
  heights.push_back(height);
}

// Half the rows lie on each side of a median's bracket, so this search has no branch to mispredict.
double Steps::at(double value) const {
  size_t passed = 0;
  for (size_t left = edges.size(); left > 0; left /= 2) {
    passed += static_cast<size_t>(edges[passed + left / 2] <= value) * (left - left / 2);
  }
  return heights[passed];
}

mat QuantileInfluence::of(const Block& block, Workspace& work) const {
  mat& values = work.get<mat>();
  block.in_order(order, values);
  mat influence(block.rows(), quantiles.n_elem, arma::fill::none);
  for (uword entry = 0; entry < quantiles.n_elem; ++entry) {
    influence.col(entry) =
        block.weight % (probabilities[entry % quantiles.n_rows] - 0.5 +
                        arma::sign(values.col(entry / quantiles.n_rows) - quantiles[entry]) / 2);
  }
  return influence;
}

vec QuantileInfluence::importance(const Block& block, const vec& /*variance*/,
                                  Workspace& work) const {
  mat& values = work.get<mat>();
  block.in_order(order, values);
  vec highest = of_squared_weight * block.weight;
  for (uword j = 0; j < values.n_cols; ++j) {
    for (const Steps* steps : {&near[j], &tails[j]}) {
      for (uword i = 0; !steps->edges.empty() && i < values.n_rows; ++i) {
        highest[i] = std::max(highest[i], weight_scale * steps->at(values.at(i, j)));
      }
    }
  }
  return highest % block.weight;
}

ImportanceScale QuantileInfluence::importance_scale(int64_t b, uword /*rank*/) const {
  return {static_cast<double>(b) / usual_b, static_cast<double>(b) / 2};
}

void QuantileInfluence::validate(const Schema& schema, uword /*entries*/) const {
  const uword columns = schema.columns();
  require_intact(arma::size(quantiles) == arma::size(probabilities.n_elem, columns) &&
                 order.n_elem == columns && arma::all(order == schema.order) &&
                 near.size() == columns && tails.size() == columns);
  for (const std::vector<Steps>* all : {&near, &tails}) {
    for (const Steps& steps : *all) require_intact(steps.heights.size() == steps.edges.size() + 1);
  }
}

std::shared_ptr<const Influence> quantile_influence(const FullData& data, const vec& probabilities,
                                                    const vec& estimate,
                                                    const std::vector<Brackets>& brackets) {
  const WeightSums& weights = data.units.weights();
  const uword columns = data.schema.columns();
  auto influence = std::make_shared<QuantileInfluence>();
  influence->probabilities = probabilities;
  influence->quantiles = arma::reshape(estimate, probabilities.n_elem, columns);
  influence->order = data.schema.order;
  influence->weight_scale = data.weight_scale();
  influence->near.resize(columns);
  influence->tails.resize(columns);
  if (!data.influence_b) return influence;
  const double b = influence->usual_b = static_cast<double>(*data.influence_b);
  const double tail_rows =
      std::clamp(b / 2 / static_cast<double>(columns), kFewestTailRows, kTailRows);
  if (!data.frequencies) influence->of_squared_weight = tail_rows / 2 / weights.squares;

  // The brackets may add as many rows as the subset had.
  double wanted = 0;
  for (const Brackets& of_column : brackets) {
    wanted += arma::accu(arma::clamp(of_column.through - of_column.below, 0, kRowsOfAValue));
  }
  const double total = weights.total * influence->weight_scale;
  // Nearly every cluster has a row near the quantile, so clusters go by their sums alone.
  for (uword j = 0; !data.schema.clustered && j < columns; ++j) {
    influence->near[j] = near_steps(brackets[j], std::min(1.0, b / wanted));
    influence->tails[j] =
        tail_steps(probabilities, influence->quantiles.col(j), tail_rows, total, b / 2 / total);
  }
  return influence;
}

}  // namespace blb
