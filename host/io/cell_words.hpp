// What the words in a header or a cell say.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace restock::io {

/// Stands in a sheet for a formula with no result. Only a cell that is used is refused.
inline constexpr std::string_view kUncalculated = "=(a formula that was never calculated)";

/// What programs write for a missing value, such as NULL and #N/A.
bool is_placeholder(std::string_view cell);

/// Such as "Total" or "Grand total:".
bool is_total_label(std::string_view cell);

/// A name's words, in lower case. They end at punctuation, at digits, and before a capital, as in "qtySold".
class Words {
 public:
  explicit Words(std::string_view name);

  /// `patterns` has spaces between them. "qty" is a whole word, "quant*" starts one, and "*menge*" may stand
  /// anywhere.
  bool has(std::string_view patterns) const;
  std::size_t size() const { return words_.size(); }

 private:
  std::vector<std::string> words_;
  std::string key_;
};

}  // namespace restock::io
