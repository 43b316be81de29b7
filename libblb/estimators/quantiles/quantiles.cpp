#include "estimators/quantiles/quantiles.h"

#include "support/hash.h"

namespace blb {
namespace {

constexpr unsigned kRadixBits = 11;
constexpr uint64_t kSignBit = uint64_t{1} << 63U;

unsigned digit_bits(unsigned known_bits) { return std::min(kRadixBits, 64 - known_bits); }

// Keys are ordered as their values are.
uint64_t ordered_key(double value) {
  const uint64_t bits = bits_of(value);
  return bits ^ ((0 - (bits >> 63U)) | kSignBit);
}

double value_of_key(uint64_t key) {
  return double_from((key & kSignBit) != 0 ? key ^ kSignBit : ~key);
}

// A quantile lies `share` of the way from the value of this rank, counted from 0, to the next.
struct Position {
  Position(double probability, double total)
      : rank(std::floor((total - 1) * probability)), share((total - 1) * probability - rank) {}

  double between(double low, double high) const {
    return share > 0 && high != low ? (1 - share) * low + share * high : low;
  }

  double rank;
  double share;
};

// The search for one order statistic.
struct Selected {
  uword column;
  double rank;  // among the values with this prefix
  uint64_t prefix = 0;
};

void narrow(std::vector<Selected>& wanted, uword columns, unsigned known_bits,
            const std::function<Totals(const HistogramPass&)>& reduce) {
  HistogramPass pass{std::vector<std::vector<uint64_t>>(columns), known_bits};
  for (const Selected& one : wanted) pass.prefixes[one.column].push_back(one.prefix);
  for (std::vector<uint64_t>& prefixes : pass.prefixes) {
    std::sort(prefixes.begin(), prefixes.end());
    prefixes.erase(std::unique(prefixes.begin(), prefixes.end()), prefixes.end());
  }
  Totals totals = reduce(pass);
  const unsigned bits = digit_bits(known_bits);
  for (Selected& one : wanted) {
    const std::vector<uint64_t>& prefixes = pass.prefixes[one.column];
    const auto which = static_cast<uword>(
        std::lower_bound(prefixes.begin(), prefixes.end(), one.prefix) - prefixes.begin());
    const mat& counts = totals.sum(one.column, uword{1} << bits, prefixes.size());
    uword digit = 0;
    while (one.rank >= counts(digit, which)) one.rank -= counts(digit++, which);
    one.prefix = one.prefix << bits | digit;
  }
}

class QuantileSubset : public SubsetFit {
 public:
  QuantileSubset(const QuantileSpec& spec, const SubsetData& data)
      : probabilities_(spec.probabilities),
        ascending_(arma::stable_sort_index(probabilities_)),
        monitor_(data.monitor),
        weight_(data.row_weights()),
        sorted_(data.matrix()),
        order_(arma::size(sorted_)) {
    for (uword j = 0; j < sorted_.n_cols; ++j) {
      monitor_.check();
      const vec column = sorted_.col(j);
      uvec order;  // assigned, because Armadillo leaks if building from an expression runs out of
                   // memory
      order = arma::sort_index(column);
      order_.col(j) = order;
      sorted_.col(j) = column(order);
    }
  }

  Estimates own() const override { return resample(weight_, false); }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(probabilities_.n_elem * sorted_.n_cols, counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      monitor_.check();
      // Fractional weights add up to a whole number only within rounding.
      const double total = std::round(arma::accu(counts.col(k)) * 1024) / 1024;
      for (uword j = 0; j < sorted_.n_cols; ++j) {
        select(j, counts.colptr(k), total, estimates.values.colptr(k) + j * probabilities_.n_elem);
      }
    }
    return estimates;
  }

 private:
  struct Cursor {
    uword at = 0;
    double before = 0;  // the weight of the rows before it
  };

  double seek(uword column, const double* counts, double rank, Cursor& cursor) const {
    const uword* order = order_.colptr(column);
    while (cursor.at + 1 < order_.n_rows &&
           cursor.before + counts[order[cursor.at]] <= rank + 1e-6) {
      cursor.before += counts[order[cursor.at++]];
    }
    return sorted_.at(cursor.at, column);
  }

  void select(uword column, const double* counts, double total, double* quantiles) const {
    Cursor cursor;
    for (const uword i : ascending_) {
      const Position position(probabilities_[i], total);
      const double low = seek(column, counts, position.rank, cursor);
      Cursor next = cursor;
      const double high = seek(column, counts, std::min(position.rank + 1, total - 1), next);
      quantiles[i] = total >= 1 ? position.between(low, high) : kNaN;
    }
  }

  vec probabilities_;
  uvec ascending_;
  Monitor& monitor_;
  vec weight_;
  mat sorted_;
  arma::umat order_;
};

}  // namespace

void HistogramPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  require_intact(known_bits < 64 && prefixes.size() == scanned.block.columns);
  const unsigned bits = digit_bits(known_bits);
  const mat values = scanned.block.expanded();
  for (uword j = 0; j < values.n_cols; ++j) {
    const uword column = scanned.schema.order[j];
    const std::vector<uint64_t>& wanted = prefixes[column];
    require_intact(!wanted.empty());
    mat& counts = totals.sum(column, uword{1} << bits, wanted.size());
    for (uword i = 0; i < values.n_rows; ++i) {
      const uint64_t leading = ordered_key(values.at(i, j)) >> (64 - known_bits - bits);
      const uint64_t prefix = leading >> bits;
      if (prefix - wanted.front() > wanted.back() - wanted.front()) continue;
      const auto found = std::lower_bound(wanted.begin(), wanted.end(), prefix);
      if (found != wanted.end() && *found == prefix) {
        ++counts.at(leading - (prefix << bits), static_cast<uword>(found - wanted.begin()));
      }
    }
  }
}

std::vector<std::string> quantile_names(const QuantileSpec& spec, const Schema& schema) {
  const double size =
      static_cast<double>(spec.probabilities.size()) * static_cast<double>(schema.columns());
  if (size > 20000) fail(Fault::kLimit, "there would be ", size, " quantiles; the limit is 20000");
  std::vector<std::string> names;
  for (uword j = 0; j < schema.columns(); ++j) {
    for (const double probability : spec.probabilities) {
      require(probability >= 0 && probability <= 1, "probability", probability, "from 0 to 1");
      const std::string label = text(100 * probability, "%");
      names.push_back(!spec.labelled         ? schema.name(j)
                      : schema.columns() > 1 ? schema.name(j) + " " + label
                                             : label);
    }
  }
  return names;
}

vec full_quantiles(const QuantileSpec& spec, uword columns, int64_t rows,
                   const std::function<Totals(const HistogramPass&)>& reduce) {
  const auto total = static_cast<double>(rows);
  std::vector<Position> positions;
  std::vector<Selected> wanted;
  for (uword j = 0; j < columns; ++j) {
    for (const double probability : spec.probabilities) {
      const double rank = positions.emplace_back(probability, total).rank;
      wanted.insert(wanted.end(), {{j, rank}, {j, std::min(rank + 1, total - 1)}});
    }
  }
  for (unsigned known = 0; known < 64; known += kRadixBits) narrow(wanted, columns, known, reduce);
  vec quantiles(positions.size());
  for (uword i = 0; i < quantiles.n_elem; ++i) {
    quantiles[i] = positions[i].between(value_of_key(wanted[2 * i].prefix),
                                        value_of_key(wanted[2 * i + 1].prefix));
  }
  return quantiles;
}

std::unique_ptr<SubsetFit> bind_quantiles(const QuantileSpec& spec, const SubsetData& data) {
  return std::make_unique<QuantileSubset>(spec, data);
}

}  // namespace blb
