// One self-contained HTML page: no scripts, and nothing to fetch.
#pragma once

#include "report/layout.hpp"

namespace restock::commands {

class Page {
 public:
  Page(const std::string& title, const std::string& subtitle);

  /// The first sentence is set large.
  void advise(const std::vector<std::string>& sentences);
  void heading(const std::string& text);
  void note(const std::string& text);
  void table(const TextTable& rows);
  /// Small tables side by side, none of which a printer splits.
  void cards(const std::vector<TextTable>& tables);
  void charts(const std::vector<plot::Chart>& charts);

  std::string finish(const std::vector<std::string>& warnings);

 private:
  std::string html_;
};

}  // namespace restock::commands
