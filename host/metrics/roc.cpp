#include "shiftbench/metrics/roc.hpp"

#include <cmath>

#include "shiftbench/api/novelty.hpp"

namespace shiftbench {

RocCurve roc_curve(Engine& engine, std::span<const double> scores,
                   std::span<const std::uint8_t> labels) {
  const RocCounts counts = std::move(engine.run(RocJob{scores, labels}).front());
  const double negatives = counts.false_positives.back();
  const double positives = counts.true_positives.back();
  RocCurve curve = {.fpr = {0},
                    .tpr = {0},
                    .auc = static_cast<double>(counts.twice_area) / (2 * positives * negatives)};

  // Over each class, the variance of the share of the other class that a score is ranked right
  // against.
  double among_negatives = 0;
  double among_positives = 0;
  for (std::size_t i = 0; i < counts.true_positives.size(); ++i) {
    const double fpr = counts.false_positives[i] / negatives;
    const double tpr = counts.true_positives[i] / positives;
    among_negatives +=
        (fpr - curve.fpr.back()) * std::pow((tpr + curve.tpr.back()) / 2 - curve.auc, 2);
    among_positives +=
        (tpr - curve.tpr.back()) * std::pow(1 - (fpr + curve.fpr.back()) / 2 - curve.auc, 2);
    curve.fpr.push_back(fpr);
    curve.tpr.push_back(tpr);
  }
  curve.standard_error =
      std::sqrt(among_negatives / (negatives - 1) + among_positives / (positives - 1));
  return curve;
}

}  // namespace shiftbench
