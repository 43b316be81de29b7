#include "estimators/callback/callback.h"

#include "support/written.h"

namespace blb {
namespace {

class CallbackSubset : public SubsetFit {
 public:
  CallbackSubset(const CallbackSpec& spec, const Callback& callback, const SubsetData& data)
      : size_(static_cast<uword>(spec.size)),
        callback_(callback),
        monitor_(data.monitor),
        weight_(data.row_weights()),
        view_(data),
        state_(callback.prepare ? callback.prepare(view_) : nullptr) {}

  ~CallbackSubset() override {
    if (callback_.prepare && callback_.release) callback_.release(state_);
  }

  Estimates own() const override { return resample(weight_, false); }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(size_, counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      monitor_.check();
      require_written("the estimator", estimates.values.colptr(k), size_, [&](double* estimate) {
        callback_.estimate(state_, view_, counts.colptr(k), estimate);
      });
    }
    return estimates;
  }

  uword group_size() const override { return 1; }

 private:
  uword size_;
  const Callback& callback_;
  Monitor& monitor_;
  vec weight_;
  SubsetView view_;
  void* state_;
};

}  // namespace

SubsetView::SubsetView(const SubsetData& data)
    : data_{data.subset, data.starting_point, idle_}, rows_(data.subset.rows.size()) {
  for (uword i = 0; i < rows_.size(); ++i) rows_[i] = data.subset.rows.number(i);
}

const double* SubsetView::matrix() const {
  const std::lock_guard<std::mutex> lock(building_);
  if (matrix_.is_empty() && columns() > 0) matrix_ = data_.matrix();
  return matrix_.is_empty() ? nullptr : matrix_.memptr();
}

const double* SubsetView::values(Role role) const {
  if (role > Role::kOffset || !data_.subset.rows.schema().has(role)) return nullptr;
  const std::lock_guard<std::mutex> lock(building_);
  if (values_.is_empty()) {
    mat values(rows_.size(), 3);
    data_.for_each_block([&](const Block& block, uword first) {
      values.rows(first, first + block.rows() - 1) =
          arma::join_rows(block.response, block.weight, block.offset);
    });
    values_ = std::move(values);
  }
  return values_.colptr(static_cast<uword>(role));
}

std::unique_ptr<SubsetFit> bind_callback(const CallbackSpec& spec, const Callback& callback,
                                         const SubsetData& data) {
  return std::make_unique<CallbackSubset>(spec, callback, data);
}

}  // namespace blb
