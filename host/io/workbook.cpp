#include "io/workbook.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/remedies.hpp"
#include "io/sheet_cells.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

// Real sheets unpack to at most about thirty times their size.
constexpr std::uint64_t kMostUnpackingRatio = 200;
constexpr std::uint64_t kAlwaysUnpacked = 32 << 20;
constexpr std::uint64_t kMostSheetBytes = std::uint64_t{4} << 30;
constexpr std::uint64_t kMostHeldBytes = 256 << 20;  // Of the parts that stay in memory.

struct Sheet {
  std::string name;
  std::string part;
  bool is_hidden;
};

struct Relationship {
  std::string kind;  ///< The end of its type, such as "styles".
  std::string part;
};
using Relationships = std::map<std::string, Relationship, std::less<>>;

std::string part_of_kind(const Relationships& all, std::string_view kind, const char* usual) {
  const auto found = std::ranges::find_if(all, [&](const auto& entry) { return entry.second.kind == kind; });
  return found == all.end() ? usual : found->second.part;
}

bool is_set(std::string_view flag) { return flag == "1" || flag == "true"; }

Shown shown_by(std::size_t format, const std::map<std::size_t, std::string>& codes) {
  const auto code = codes.find(format);
  if (code == codes.end()) {
    if ((format >= 18 && format <= 21) || (format >= 45 && format <= 47)) return Shown::kTime;
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || (format >= 50 && format <= 58)
               ? Shown::kDate
               : Shown::kNumber;
  }
  std::string letters;
  const std::string& text = code->second;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"' || text[i] == '[') {
      i = std::min(text.find(text[i] == '"' ? '"' : ']', i + 1), text.size());
    } else if (text[i] == '\\' || text[i] == '_' || text[i] == '*') {
      ++i;
    } else {
      letters += lower(text[i]);
    }
  }
  if (letters.find_first_of("yd") != std::string::npos) return Shown::kDate;
  return letters.find_first_of("hs") != std::string::npos ? Shown::kTime : Shown::kNumber;
}

class Workbook {
 public:
  Workbook(const Bytes& bytes, const std::string& name)
      : name_(name),
        archive_(bytes, name),
        book_{name, std::clamp(kMostUnpackingRatio * bytes.size(), kAlwaysUnpacked, kMostSheetBytes)} {
    const std::string main = part_of_kind(relationships_of(""), "officeDocument", "xl/workbook.xml");
    const Relationships related = relationships_of(main);
    read_sheets(main, related);
    read_strings(part_of_kind(related, "sharedStrings", "xl/sharedStrings.xml"));
    read_styles(part_of_kind(related, "styles", "xl/styles.xml"));
  }

  SheetText read(const std::string& wanted, Notes& notes) const {
    const Sheet& sheet = choose(wanted, notes);
    std::vector<std::string> others;
    for (const Sheet& other : sheets_) {
      if (&other != &sheet && !other.is_hidden) others.push_back(excerpt(other.name));
    }
    return {sheet_as_csv(archive_, sheet.part, book_, notes),
            others.empty() ? name_
                           : fmt::format("{} (sheet {}, beside {})", name_, excerpt(sheet.name),
                                         fmt::join(others, ", ")),
            !others.empty()};
  }

 private:
  const Sheet& choose(const std::string& wanted, Notes& notes) const {
    std::vector<std::string> visible;
    const Sheet* first = nullptr;
    for (const Sheet& sheet : sheets_) {
      if (!wanted.empty() && lower(sheet.name) == lower(wanted)) return sheet;
      if (sheet.is_hidden) continue;
      if (first == nullptr) first = &sheet;
      visible.push_back(excerpt(sheet.name));
    }
    if (first == nullptr) throw InputError(name_ + " has no visible sheet");
    if (!wanted.empty()) {
      const std::size_t number = std::all_of(wanted.begin(), wanted.end(), is_digit) ? index_in(wanted) : 0;
      if (number >= 1 && number <= sheets_.size()) return sheets_[number - 1];
      throw InputError(
          fmt::format("{} has no sheet {}; it has {}", name_, excerpt(wanted), fmt::join(visible, ", ")),
          {remedy::check(Setting::kSheet)});
    }
    if (visible.size() > 1) {
      notes.warnings.push_back(
          fmt::format("{} has the sheets {}, and only the first was read", name_, fmt::join(visible, ", ")));
      notes.remedies[notes.warnings.back()] = {remedy::give(Setting::kSheet)};
    }
    return *first;
  }

  bool parse_held(const std::string& part, const XmlEvents& events) const {
    return parse_part(archive_, part, std::min(book_.most_bytes, kMostHeldBytes), events);
  }

  /// By their ids. The package's own are those of the part with no name.
  Relationships relationships_of(const std::filesystem::path& part) const {
    Relationships all;
    const std::filesystem::path folder = part.parent_path();
    parse_held((folder / "_rels" / (part.filename().string() + ".rels")).string(),
               {[&](std::string_view, const Attributes& attributes) {
                 const std::string_view type = attributes["Type"];
                 std::string target(attributes["Target"]);
                 std::ranges::replace(target, '\\', '/');
                 all[std::string(attributes["Id"])] = {std::string(type.substr(type.rfind('/') + 1)),
                                                       (folder / target).lexically_normal().string()};
               }});
    return all;
  }

  void read_sheets(const std::string& main, const Relationships& related) {
    bool is_workbook = false;
    const auto open = [&](std::string_view element, const Attributes& attributes) {
      is_workbook = is_workbook || element == "workbook";
      // An extension has a second element of this name.
      if (element == "workbookPr" && is_set(attributes["date1904"])) book_.counts_from_1904 = true;
      if (element == "calcPr") book_.awaits_calculation = is_set(attributes["fullCalcOnLoad"]);
      const auto found = related.find(attributes["id"]);
      if (element != "sheet" || found == related.end()) return;
      const bool is_hidden = !attributes["state"].empty() && attributes["state"] != "visible";
      sheets_.push_back({std::string(attributes["name"]), found->second.part,
                         is_hidden || found->second.kind == "chartsheet"});
    };
    if (!main.ends_with(".bin")) parse_held(main, {open});
    if (!is_workbook)
      throw InputError(name_ +
                       " is an archive, or a workbook other than .xlsx; save the sheet as .xlsx or CSV");
  }

  void read_strings(const std::string& part) {
    StringPlace place;
    XmlEvents events;
    events.open = [&](std::string_view element, const Attributes&) { place.note(element, true); };
    events.text = [&](std::string_view text) {
      if (place.is_in_text()) book_.strings += text;
    };
    events.close = [&](std::string_view element) {
      if (element == "si") book_.string_ends.push_back(static_cast<std::uint32_t>(book_.strings.size()));
      place.note(element, false);
    };
    parse_held(part, events);
  }

  void read_styles(const std::string& part) {
    std::map<std::size_t, std::string> codes;
    bool in_cell_styles = false;
    XmlEvents events;
    events.open = [&](std::string_view element, const Attributes& attributes) {
      if (element == "numFmt") codes.emplace(index_in(attributes["numFmtId"]), attributes["formatCode"]);
      if (element == "cellXfs") in_cell_styles = true;
      if (element == "xf" && in_cell_styles)
        book_.styles.push_back(shown_by(index_in(attributes["numFmtId"]), codes));
    };
    events.close = [&](std::string_view element) { in_cell_styles = in_cell_styles && element != "cellXfs"; };
    parse_held(part, events);
  }

  std::string name_;
  ZipArchive archive_;
  Book book_;
  std::vector<Sheet> sheets_;
};

}  // namespace

SheetText read_sheet(const Bytes& workbook, const std::string& name, const std::string& sheet, Notes& notes) {
  return Workbook(workbook, name).read(sheet, notes);
}

}  // namespace restock::io
