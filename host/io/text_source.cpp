#include "io/text_source.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <memory>

#include "core/remedies.hpp"
#include "io/record_reader.hpp"
#include "io/workbook.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kMostBytesInMemory = 8 << 20;
constexpr std::size_t kBlock = 1 << 16;

void refuse_other_formats(std::string_view head, const std::string& name) {
  if (head.starts_with("\xD0\xCF\x11\xE0"sv)) {
    throw InputError(
        name + " is an old workbook (.xls), or has a password; save the sheet as .xlsx with none, or as CSV");
  }
  if (head.starts_with("\x1F\x8B"sv)) {
    throw InputError(name + " is compressed; unpack it, or pipe it in with zcat and give - as the file");
  }
  if (head.starts_with("%PDF") || head.starts_with("PAR1") || head.starts_with("<?xml") ||
      head.starts_with("{\\rtf")) {
    throw InputError(name + " is not a CSV table; export or save it as CSV");
  }
}

/// A pipe is copied to a temporary file, since tables are read more than once.
Bytes copy_pipe(const File& file, const std::string& name, const std::function<bool()>& keep_reading) {
  constexpr std::uint64_t kMostPipedBytes = std::uint64_t{4} << 30;
  constexpr std::uint64_t kLongestLine = 4 * kLongestRow;  // In UTF-32.
  std::error_code unknown;
  const std::uintmax_t free_bytes =
      std::filesystem::space(std::filesystem::temp_directory_path(unknown), unknown).available;
  const std::uint64_t most = std::clamp<std::uint64_t>(free_bytes / 2, kMostBytesInMemory, kMostPipedBytes);
  Bytes bytes;
  std::string block(kBlock, '\0');
  std::uint64_t size = 0;
  std::uint64_t line_start = 0;
  while (const std::size_t got = file.read(block.data(), block.size(), keep_reading)) {
    const std::string_view part(block.data(), got);
    if (got == kBlock && part.find_first_not_of('\0') == part.npos) throw InputError(name + " is not text");
    if (size == 0) refuse_other_formats(part, name);
    if (const std::size_t end = part.find_last_of("\r\n"); end != part.npos) line_start = size + end;
    size += got;
    if (size - line_start > kLongestLine)
      throw LimitError(fmt::format("{} has a row longer than {} bytes, the limit", name, kLongestRow));
    if (size > most) {
      throw LimitError(
          fmt::format("{} brings over {}, the limit for a pipe; save it as a file, and name that", name,
                      text::format_bytes(static_cast<double>(most))));
    }
    bytes.append(part);
  }
  return bytes;
}

Bytes open_bytes(const Source& source) {
  if (source.columns) return {};
  if (source.content) return Bytes(*source.content);
  // A named pipe would otherwise not open before its writer does, and nothing could end that wait.
  File file = source.name == "-"
                  ? File::standard_input()
                  : File(std::filesystem::path(source.folder) / source.name, O_RDONLY | O_NONBLOCK);
  if (source.name != "-" && file.is_regular()) return Bytes(std::move(file));
  return copy_pipe(file, source.name == "-" ? "standard input" : source.name, source.keep_reading);
}

/// The length of the well-formed UTF-8 sequence of two or more bytes at the start of `text`, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  const int least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const int most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < least || byte(1) > most) return 0;
  for (std::size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  return length;
}

struct Utf8Census {
  std::uint64_t sequences = 0;
  std::uint64_t faults = 0;
  std::uint64_t first_fault = 0;
};

Utf8Census count_utf8(const Bytes& bytes) {
  Utf8Census census;
  std::string block(std::min<std::uint64_t>(kBlock, bytes.size()) + 8, '\0');
  for (std::uint64_t offset = 0;;) {
    const std::string_view text(block.data(), bytes.read_at(offset, block.data(), block.size()));
    if (text.empty()) return census;
    const std::size_t end = text.size() == block.size() ? text.size() - 4 : text.size();
    unsigned char bits = 0;
    for (const char c : text) bits |= static_cast<unsigned char>(c);
    std::size_t i = bits < 0x80 ? end : 0;
    while (i < end) {
      const bool ascii = static_cast<unsigned char>(text[i]) < 0x80;
      const std::size_t length = ascii ? 1 : sequence_length(text.substr(i));
      if (length == 0 && census.faults++ == 0) census.first_fault = offset + i;
      if (length > 1) ++census.sequences;
      i += std::max<std::size_t>(length, 1);
    }
    offset += i;
  }
}

std::uint64_t line_at(const Bytes& bytes, std::uint64_t position) {
  std::uint64_t line = 1;
  std::string block(kBlock, '\0');
  for (std::uint64_t offset = 0; offset < position; offset += kBlock) {
    const std::size_t got =
        bytes.read_at(offset, block.data(), std::min<std::uint64_t>(kBlock, position - offset));
    line += std::count(block.data(), block.data() + got, '\n');
  }
  return line;
}

/// Text that is mostly ASCII has a zero in every other byte.
std::string unmarked_utf16(std::string_view head) {
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  if (zeros[1] > head.size() / 8 && zeros[0] <= zeros[1] / 4) return "UTF-16LE";
  if (zeros[0] > head.size() / 8 && zeros[1] <= zeros[0] / 4) return "UTF-16BE";
  return "";
}

}  // namespace

void Bytes::append(std::string_view bytes) {
  if (!file_.is_open() && memory_.size() + bytes.size() > kMostBytesInMemory) {
    file_ = File::scratch();
    file_.write(memory_);
    std::string().swap(memory_);
  }
  if (file_.is_open()) return file_.write(bytes);
  memory_ += bytes;
}

std::size_t Bytes::read_at(std::uint64_t offset, char* target, std::size_t count) const {
  if (file_.is_open()) return file_.read_at(offset, target, count);
  return offset < memory_.size() ? memory_.copy(target, count, offset) : 0;
}

TextSource::TextSource(const Source& source, const TableFormat& format)
    : name_(source.name == "-" ? "standard input" : source.name), bytes_(open_bytes(source)) {
  std::string head(4, '\0');
  bytes_.read_at(0, head.data(), head.size());
  if (head == "PK\x03\x04"sv) {
    SheetText sheet = read_sheet(bytes_, name_, format.sheet, notes_);
    bytes_ = std::move(sheet.csv);
    name_ = std::move(sheet.name);
    is_sheet_ = true;
    has_other_sheets_ = sheet.has_others;
    return;
  }
  const std::string from = format.encoding.empty() ? detect_encoding() : format.encoding;
  if (!from.empty()) transcode(from);
}

std::string TextSource::detect_encoding() {
  std::string head(1024, '\0');
  head.resize(bytes_.read_at(0, head.data(), head.size()));
  refuse_other_formats(head, name_);
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) return "UTF-16";
  if (std::string wide = unmarked_utf16(head); !wide.empty()) return wide;
  const Utf8Census census = count_utf8(bytes_);
  if (census.faults == 0) return "";
  if (census.sequences >= census.faults || head.starts_with("\xEF\xBB\xBF")) {
    throw InputError(
        fmt::format("{}, line {}: the file mixes UTF-8 with another encoding, so it is best saved again",
                    name_, line_at(bytes_, census.first_fault)),
        {remedy::give(Setting::kEncoding)});
  }
  // Western words have a few letters beyond ASCII, and those of other scripts have no others.
  const std::string_view header = std::string_view(head).substr(0, head.find('\n'));
  const auto is_high = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  const bool is_other_script =
      3 * static_cast<std::size_t>(std::count_if(header.begin(), header.end(), is_high)) > header.size();
  has_guessed_encoding_ = true;
  notes_.warnings.push_back(
      name_ + " is not UTF-8, so it was read as Windows-1252, " +
      (is_other_script ? "but its header looks like another code page, such as GBK, Shift_JIS or CP1251"
                       : "and names may look wrong"));
  notes_.remedies[notes_.warnings.back()] = {remedy::give(Setting::kEncoding)};
  return "WINDOWS-1252";
}

void TextSource::transcode(const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw InputError(fmt::format("unknown encoding '{}' (iconv -l lists the names)", encoding),
                     {remedy::check(Setting::kEncoding)});
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  Bytes converted;
  std::string input(kBlock, '\0');
  std::string output(4 * kBlock, '\0');
  for (std::uint64_t offset = 0;;) {
    const std::size_t got = bytes_.read_at(offset, input.data(), input.size());
    if (got == 0) break;
    char* from = input.data();
    char* to = output.data();
    std::size_t unread = got;
    std::size_t room = output.size();
    const bool stopped = iconv(handle, &from, &unread, &to, &room) == static_cast<std::size_t>(-1);
    const bool broken = stopped && (errno == EILSEQ || unread == got);
    converted.append({output.data(), output.size() - room});
    if (broken) {
      throw InputError(fmt::format("{}, line {}: the text is not valid {}, so it is best saved as UTF-8",
                                   name_, line_at(converted, converted.size()), encoding),
                       {remedy::give(Setting::kEncoding)});
    }
    offset += got - unread;
  }
  // Some encodings hold a letter back, in case an accent follows.
  char* to = output.data();
  std::size_t room = output.size();
  iconv(handle, nullptr, nullptr, &to, &room);
  converted.append({output.data(), output.size() - room});
  bytes_ = std::move(converted);
}

}  // namespace restock::io

std::string restock::read_text(const Source& source, std::uint64_t most_bytes) {
  const io::TextSource file(source, {});
  if (file.bytes().size() > most_bytes) {
    throw LimitError(fmt::format("{} is longer than {} bytes, the limit", file.name(), most_bytes));
  }
  std::string text(file.bytes().size(), '\0');
  file.bytes().read_at(0, text.data(), text.size());
  return text;
}
