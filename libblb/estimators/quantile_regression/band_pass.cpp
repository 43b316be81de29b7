#include "estimators/quantile_regression/band_pass.h"

#include "linalg/products.h"
#include "support/hash.h"

namespace blb {

void BandSamplePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  const Block& block = scanned.block;
  const PlaneRows rows(coordinates, block);
  const vec least = leverage_rows / coordinates.total * squared_lengths(rows.x);
  std::array<double, kBlockRows> keys;
  for (uword i = 0; i < block.rows(); ++i) {
    keys[i] = uniform_from(mix(salt + static_cast<uint64_t>(rows.numbers[i]) * kGoldenGamma));
  }
  for (uword k = 0; k < planes.size(); ++k) {
    const vec residuals = planes[k].residuals(rows);
    const vec pulls = planes[k].pulls(residuals);
    add_block_cross_product(rows.x, rows.weight.memptr(), columns_of(pulls),
                            totals.sum(k, coordinates.size()));
    const vec chances = rows.weight % (least + near_rows * planes[k].nearness(rows.x, residuals));
    std::vector<double>& gathered = totals.gathered(k);
    for (uword i = 0; i < block.rows(); ++i) {
      if (!(keys[i] < chances[i])) continue;
      const int64_t unit = block.cluster.empty() ? rows.numbers[i] : block.cluster[i];
      gathered.insert(gathered.end(), {double_from(static_cast<uint64_t>(rows.numbers[i])),
                                       double_from(static_cast<uint64_t>(unit)), rows.y[i],
                                       rows.weight[i], std::max(1.0, 1 / chances[i])});
      for (uword j = 0; j < rows.x.n_cols; ++j) gathered.push_back(rows.x.at(i, j));
    }
  }
}

Band BandSamplePass::band(Totals& totals, uword k) const {
  const std::vector<double> gathered = std::move(totals.gathered(k));
  const uword width = kOtherValues + coordinates.size();
  require_intact(!gathered.empty() && gathered.size() % width == 0);
  const mat records(gathered.data(), width, gathered.size() / width);
  Band band;
  band.plane = planes[k];
  band.gradient = totals.sum(k, coordinates.size());
  for (uword i = 0; i < records.n_cols; ++i) {
    band.rows.numbers.push_back(static_cast<int64_t>(bits_of(records.at(0, i))));
    band.units.push_back(static_cast<int64_t>(bits_of(records.at(1, i))));
  }
  band.rows.y = records.row(2).t();
  band.rows.weight = records.row(3).t();
  band.copies = records.row(4).t();
  band.rows.x = records.tail_rows(coordinates.size()).t();
  return band;
}

void BandSamplePass::validate(const Schema& schema) const {
  coordinates.validate(schema);
  for (const Plane& plane : planes) plane.validate(coordinates.size());
}

}  // namespace blb
