#include "report/page.hpp"

#include <fmt/core.h>

#include "names/spelling.hpp"
#include "report/markup.hpp"

namespace restock::commands {
namespace {

constexpr const char* kStyle = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1140px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; margin-bottom: 0 }
h2 { font-size: 1.2em; margin: 1.8em 0 .4em }
.note { color: #555; margin: .4em 0 }
.advice { background: #eaf4fb; border-left: 5px solid #0072b2; padding: .7em 1.1em; margin: 1.2em 0 }
.advice p { margin: .25em 0 }
.advice p:first-child { font-size: 1.25em; font-weight: 600 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3em .9em; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left; padding-left: 0; overflow-wrap: anywhere; min-width: 9em }
.cards > table { display: inline-table; vertical-align: top; margin: 0 2em 1.5em 0; font-size: .9em; break-inside: avoid }
.cards td { padding-top: .1em; padding-bottom: .1em }
@media print { body { font-size: 10pt; margin: 0 } h2 { break-after: avoid } .scroll { overflow: visible } }
.charts > svg { max-width: 100%; height: auto }
)";

}  // namespace

Page::Page(const std::string& title, const std::string& subtitle)
    : html_(fmt::format("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                        "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n",
                        plot::escape_markup(title), kStyle)) {
  note(subtitle);
}

void Page::advise(const std::vector<std::string>& sentences) {
  html_ += "<div class=\"advice\">\n";
  for (const std::string& sentence : sentences) html_ += "<p>" + plot::escape_markup(sentence) + "</p>\n";
  html_ += "</div>\n";
}

void Page::heading(const std::string& text) { html_ += "<h2>" + plot::escape_markup(text) + "</h2>\n"; }
void Page::note(const std::string& text) {
  html_ += "<p class=\"note\">" + plot::escape_markup(text) + "</p>\n";
}
void Page::table(const TextTable& rows) { html_ += "<div class=\"scroll\">\n" + rows.html() + "</div>\n"; }

void Page::cards(const std::vector<TextTable>& tables) {
  html_ += "<div class=\"cards\">\n";
  for (const TextTable& table : tables) html_ += table.html();
  html_ += "</div>\n";
}

void Page::charts(const std::vector<plot::Chart>& charts) {
  html_ += "<div class=\"charts\">\n";
  for (const plot::Chart& chart : charts) html_ += plot::render({chart});
  html_ += "</div>\n";
}

std::string Page::finish(const std::vector<std::string>& warnings) {
  if (!warnings.empty()) heading("Warnings");
  for (const std::string& warning : warnings) note(commands::spelled(warning, commands::Spelling::kFlags));
  note("Made by restock " RESTOCK_VERSION ".");
  return html_ + "</body>\n</html>\n";
}

}  // namespace restock::commands
