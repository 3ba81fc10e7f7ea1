#include "io/record_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "restock/error.hpp"

namespace restock::io {
namespace {

using Bytes8 = std::uint64_t;
static_assert(std::endian::native == std::endian::little);

/// The first delimiter or control character, eight bytes at a time. A byte that is less than what is taken
/// from it borrows, which sets its top bit; bytes after the first such one do not matter.
const char* next_stop(const char* at, char delimiter) {
  constexpr Bytes8 kOnes = 0x0101010101010101;
  const auto below = [](Bytes8 bytes, Bytes8 least) {
    return (bytes - least * kOnes) & ~bytes & 0x80 * kOnes;
  };
  for (;; at += sizeof(Bytes8)) {
    Bytes8 bytes = 0;
    std::memcpy(&bytes, at, sizeof bytes);
    const Bytes8 stops = below(bytes, '\r' + 1) | below(bytes ^ (kOnes * delimiter), 1);
    if (stops != 0) return at + std::countr_zero(stops) / 8;
  }
}

}  // namespace

RecordReader::RecordReader(const TextSource& source, char delimiter)
    : source_(&source),
      delimiter_(delimiter),
      buffer_(std::min<std::uint64_t>(source.bytes().size() + 1, kFirstRoom) + sizeof(Bytes8)) {
  for (const char c : {delimiter, '\n', '\r', '\0'}) ends_field_[static_cast<unsigned char>(c)] = true;
  refill();
  if (std::string_view(buffer_.data(), end_).starts_with("\uFEFF")) begin_ = 3;
}

bool RecordReader::next() {
  line_ += lines_in_record_;
  while (true) {
    if (begin_ == end_ && exhausted_) return false;
    if (parse()) break;
    refill();
  }
  for (const std::size_t index : escaped_) {
    const std::string_view field = fields_[index];
    char* const first = buffer_.data() + (field.data() - buffer_.data());
    char* target = first;
    for (std::size_t i = 0; i < field.size(); i += field[i] == '"' ? 2 : 1) *target++ = field[i];
    fields_[index] = {first, static_cast<std::size_t>(target - first)};
  }
  return true;
}

// What lies behind cannot be used again, since its quotes were undone in place.
void RecordReader::go_to(Place place) {
  line_ = place.line;
  lines_in_record_ = 0;
  if (place.offset >= offset() && place.offset - offset() < end_ - begin_) {
    begin_ += place.offset - offset();
    return;
  }
  begin_ = 0;
  end_ = 0;
  offset_ = place.offset;
  exhausted_ = false;
  buffer_[0] = '\0';
}

void RecordReader::refill() {
  if (end_ - begin_ > kLongestRow) {
    fail(fmt::format("the row is longer than {} bytes, the limit; is a quote left open?", kLongestRow));
  }
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  if (end_ + sizeof(Bytes8) > buffer_.size() / 2)
    buffer_.resize(std::min(2 * buffer_.size(), kLongestRow + 2 + sizeof(Bytes8)));
  const std::size_t room = buffer_.size() - sizeof(Bytes8) - end_;
  const std::size_t got = source_->bytes().read_at(offset_, buffer_.data() + end_, room);
  offset_ += got;
  end_ += got;
  exhausted_ = got < room;
  if (exhausted_ && end_ > 0 && buffer_[end_ - 1] == '\x1A') {  // DOS's end-of-file mark.
    --end_;
    --offset_;
  }
  buffer_[end_] = '\0';  // Stops every scan.
}

bool RecordReader::parse() {
  fields_.clear();
  escaped_.clear();
  lines_in_record_ = 1;
  const char* const end = buffer_.data() + end_;
  const char* at = buffer_.data() + begin_;
  for (;; ++at) {
    while (*at == ' ') ++at;
    if (*at == '=' && at[1] == '"') ++at;  // ="007" is how exports keep a number as text.
    if (*at == '"') {
      at = parse_quoted(at + 1, end);
      if (at == nullptr) return false;
    } else {
      const char* const first = at;
      at = next_stop(at, delimiter_);
      while (!ends_field_[static_cast<unsigned char>(*at)]) at = next_stop(at + 1, delimiter_);
      fields_.emplace_back(first, at - first);
    }
    if (*at != delimiter_) break;
  }
  if (at + 1 >= end && !exhausted_) return false;
  if (at != end && *at == '\0') fail("the file holds a zero byte, so it is not text; save it as CSV");
  if (at != end) at += *at == '\r' && at[1] == '\n' ? 2 : 1;
  begin_ = at - buffer_.data();
  return true;
}

/// Returns the place after the field, or null if the buffer ends first.
const char* RecordReader::parse_quoted(const char* at, const char* end) {
  const char* const first = at;
  for (; at != end && !(*at == '"' && at[1] != '"'); ++at) {
    if (*at == '\n' || (*at == '\r' && at[1] != '\n')) ++lines_in_record_;
    if (*at != '"') continue;
    if (escaped_.empty() || escaped_.back() != fields_.size()) escaped_.push_back(fields_.size());
    ++at;
  }
  if (at == end && exhausted_) fail("a quote is opened and never closed");
  if (at == end) return nullptr;
  const std::string_view field(first, at - first);
  for (++at; *at == ' ';) ++at;
  if (!ends_field_[static_cast<unsigned char>(*at)]) {
    fail("there is text after a closing quote; a quote inside a quoted field must be doubled");
  }
  fields_.push_back(field);
  return at;
}

void RecordReader::fail(std::string_view problem) const {
  throw InputError(
      fmt::format("{}, line {}, column {}: {}", source_->name(), line_, fields_.size() + 1, problem));
}

}  // namespace restock::io
