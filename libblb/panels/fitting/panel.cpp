#include "panels/fitting/panel.h"

#include "data/checks.h"
#include "estimators/glm/family.h"
#include "platform/parallel.h"

namespace blb {
namespace {

// Also checks the rows.
Spool<double> mark_rows(const PanelRows& rows, const GlmSpec& spec, Context& context) {
  Spool<double> marks = rows.new_column();
  const double lowest = is_bounded(spec) ? 0 : kNaN;
  const double highest = likelihood_of(spec).variance == Variance::kBinomial ? 1 : kNaN;
  parallel_for(rows.pages(), context.threads, context.monitor, [&](size_t page) {
    PanelRows::Reader reader(rows);
    Spool<double>::Page buffer;
    double* own = marks.open(page, buffer, rows.rows_in(page));
    Block block;
    for (uword first = 0; first < rows.rows_in(page); first += kBlockRows) {
      reader.load(page, first, block);
      check_rows(rows.schema(), block, block.first_number);
      check_response(spec, {rows.schema(), block, block.first_number});
      for (uword i = 0; i < block.rows(); ++i) {
        const int mark = static_cast<int>(Mark::kInside) - (block.response[i] == lowest ? 2 : 0) -
                         (block.response[i] == highest ? 1 : 0);
        own[first + i] = block.weight[i] > 0 ? mark : 0;
      }
    }
    marks.close(page, own);
  });
  return marks;
}

// Calls `use(block, codes, first, kept)` on each block in turn, where `kept` lists its rows that
// are not dropped, and the others have lost their weight.
template <class Use>
void for_kept_rows(const Panel& panel, Monitor& monitor, const Use& use) {
  const PanelRows& rows = panel.rows;
  PanelRows::Reader reader(rows);
  Block block;
  std::vector<uword> kept;
  const std::vector<uint8_t> dropped(panel.perfect.levels.begin(), panel.perfect.levels.end());
  for (uword page = 0; page < rows.pages(); ++page) {
    monitor.check();
    const AbsorbedFactors& codes = reader.codes(page);
    for (uword first = 0; first < rows.rows_in(page); first += kBlockRows) {
      reader.load(page, first, block);
      std::array<uint8_t, kBlockRows> gone{};
      for (size_t k = 0; panel.dropped_rows() > 0 && k < codes.size(); ++k) {
        const uint8_t* own = &dropped[rows.first_level(k)];
        for (uword i = 0; i < block.rows(); ++i) gone[i] |= own[codes[k].level(first + i)];
      }
      kept.resize(block.rows());
      uword count = 0;
      for (uword i = 0; i < block.rows(); ++i) {
        kept[count] = i;
        count += 1 - gone[i];
        block.weight[i] *= 1 - gone[i];
      }
      kept.resize(count);
      use(block, codes, first, kept);
    }
  }
}

void sum_responses(Panel& panel, Monitor& monitor) {
  Schema schema = panel.rows.schema();
  if (panel.dropped_rows() > 0) schema.roles[static_cast<size_t>(Role::kWeight)] = "weights";
  GlmFirstPass pass;
  pass.spec = panel.model.spec;
  pass.products = false;
  Totals totals;
  Workspace work;
  panel.level_weights.zeros(panel.rows.levels());
  for_kept_rows(panel, monitor,
                [&](Block& block, const AbsorbedFactors& codes, uword first, const auto& /*kept*/) {
                  pass.add({schema, block, block.first_number}, totals, work);
                  if (!schema.stratified && !schema.has(Role::kProbability)) block.cluster.clear();
                  block.crossed_cluster.clear();
                  panel.counts.add(block, schema.has(Role::kWeight));
                  for (size_t k = 0; k < codes.size(); ++k) {
                    double* own = panel.level_weights.memptr() + panel.rows.first_level(k);
                    for (uword i = 0; i < block.rows(); ++i)
                      own[codes[k].level(first + i)] += block.weight[i];
                  }
                });
  panel.sums.emplace(pass.spec, false, schema, totals);
}

// Whether the levels of each factor lie in one cluster each.
class Nesting {
 public:
  // The first factor is not checked if it is `known` to be.
  Nesting(const PanelRows& rows, bool known)
      : nested(rows.factors().size(), true), seen_(nested.size()) {
    for (size_t k = known ? 1 : 0; k < seen_.size(); ++k) seen_[k].resize(rows.factors()[k].levels);
  }

  void add(const vec& weights, const std::vector<int64_t>& labels, const AbsorbedFactors& codes,
           uword first) {
    for (size_t k = 0; k < seen_.size(); ++k) {
      for (uword i = 0; !seen_[k].empty() && i < labels.size(); ++i) {
        if (weights[i] == 0) continue;
        std::optional<int64_t>& seen = seen_[k][codes[k].level(first + i)];
        if (!seen) seen = labels[i];
        if (*seen == labels[i]) continue;
        nested[k] = false;
        seen_[k] = {};
      }
    }
  }

  std::vector<bool> nested;

 private:
  std::vector<std::vector<std::optional<int64_t>>> seen_;
};

void count_clusters(Panel& panel, Monitor& monitor) {
  const Schema& schema = panel.rows.schema();
  Nesting own(panel.rows, !schema.clustered);
  std::optional<Nesting> crossed;
  if (schema.two_way) crossed.emplace(panel.rows, false);
  for_kept_rows(
      panel, monitor,
      [&](const Block& block, const AbsorbedFactors& codes, uword first, const auto& kept) {
        for (const uword i : kept) ++*panel.clusters[block.cluster[i]];
        own.add(block.weight, block.cluster, codes, first);
        if (!crossed) return;
        for (const uword i : kept) ++*panel.crossed_clusters[block.crossed_cluster[i]];
        crossed->add(block.weight, block.crossed_cluster, codes, first);
      });
  panel.nested = own.nested;
  if (crossed) panel.nested_in_crossed = crossed->nested;
  panel.swapped = panel.crossed_clusters.size() > panel.clusters.size();
  if (panel.swapped) {
    std::swap(panel.clusters, panel.crossed_clusters);
    panel.nested.swap(panel.nested_in_crossed);
  }
  panel.clusters.sort();
}

}  // namespace

Panel::Panel(const PanelRows& panel_rows, PanelModel panel_model, Context& context)
    : rows(panel_rows), model(std::move(panel_model)), drops(!is_linear(model.spec)) {
  Spool<double> marks = mark_rows(rows, model.spec, context);
  Monitor& monitor = context.monitor;
  const std::array<std::function<void()>, 3> tasks{
      [&] { count_clusters(*this, monitor); }, [&] { sum_responses(*this, monitor); },
      [&] { connections = connect_levels(rows, marks, !drops, monitor); }};
  perfect = find_perfect_fits(rows, marks, monitor);
  parallel_for(tasks.size(), context.threads, monitor, [&](size_t k) { tasks.at(k)(); });
}

double Panel::rank() const {
  return static_cast<double>(arma::accu(level_weights > 0) - connections.redundant);
}

}  // namespace blb
