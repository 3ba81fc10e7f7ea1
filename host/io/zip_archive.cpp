// The places of the fields are those of PKWARE's APPNOTE, sections 4.3 and 4.5.3.
#include "io/zip_archive.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::io {
namespace {

constexpr std::uint64_t kPackedBlock = 1 << 16;
constexpr std::uint64_t kMostDirectoryBytes = 16 << 20;
constexpr std::uint64_t kStored = 0;

std::string part_key(std::string_view part) {
  std::string key = text::lower(part);
  std::ranges::replace(key, '\\', '/');
  return key.erase(0, key.find_first_not_of('/'));
}

class Inflater {
 public:
  Inflater() {
    if (inflateInit2(&stream_, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Inflater() { inflateEnd(&stream_); }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;

  /// False if the bytes are damaged.
  bool feed(std::string& packed, const std::function<void(std::string_view)>& take) {
    stream_.next_in = reinterpret_cast<Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    do {
      stream_.next_out = reinterpret_cast<Bytef*>(block_.data());
      stream_.avail_out = static_cast<uInt>(block_.size());
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) return false;
      take({block_.data(), block_.size() - stream_.avail_out});
    } while (stream_.avail_out == 0);
    return true;
  }

 private:
  z_stream stream_{};
  std::string block_ = std::string(kPackedBlock, '\0');
};

}  // namespace

ZipArchive::ZipArchive(const Bytes& bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {
  constexpr std::size_t kHead = 46;
  const std::string directory = read_directory();
  for (std::string_view rest = directory; rest.starts_with("PK\1\2");) {
    Entry entry{field(rest, 10, 2), field(rest, 16, 4), field(rest, 24, 4), field(rest, 20, 4),
                field(rest, 42, 4)};
    const std::string_view part = slice(rest, kHead, field(rest, 28, 2));
    const std::string_view extras = slice(rest, kHead + part.size(), field(rest, 30, 2));
    const std::string_view comment = slice(rest, kHead + part.size() + extras.size(), field(rest, 32, 2));
    take_long_fields(extras, entry);
    entries_.emplace(part_key(part), entry);
    rest.remove_prefix(kHead + part.size() + extras.size() + comment.size());
  }
  if (entries_.empty()) fail();
}

std::string ZipArchive::read_directory() const {
  constexpr std::uint64_t kLongestEnd = (1 << 16) + 64;
  constexpr std::size_t kLocator = 20;
  constexpr std::size_t kLongEnd = 56;
  const std::uint64_t searched = std::min(bytes_.size(), kLongestEnd);
  const std::string tail = bytes_at(bytes_.size() - searched, searched);
  const std::size_t end = tail.rfind("PK\5\6");
  std::uint64_t size = field(slice(tail, end, 16), 12, 4);
  std::uint64_t offset = field(tail, end + 16, 4);
  if (end >= kLocator && slice(tail, end - kLocator, 4) == "PK\6\7") {
    const std::string long_end = bytes_at(field(tail, end - kLocator + 8, 8), kLongEnd);
    size = field(long_end, 40, 8);
    offset = field(long_end, 48, 8);
  }
  if (size > kMostDirectoryBytes) fail();
  return bytes_at(offset, size);
}

void ZipArchive::take_long_fields(std::string_view extras, Entry& entry) const {
  constexpr std::uint64_t kZip64 = 1;
  while (extras.size() >= 4) {
    const std::string_view content = extras.substr(4, field(extras, 2, 2));
    std::size_t at = 0;
    for (std::uint64_t* value : {&entry.size, &entry.packed_size, &entry.offset}) {
      if (field(extras, 0, 2) != kZip64 || *value != UINT32_MAX) continue;
      *value = field(content, at, 8);
      at += 8;
    }
    extras.remove_prefix(4 + content.size());
  }
}

bool ZipArchive::has(const std::string& part) const { return entries_.contains(part_key(part)); }

void ZipArchive::unpack(const std::string& part, std::uint64_t most_bytes,
                        const std::function<void(std::string_view)>& take) const {
  constexpr std::uint64_t kHead = 30;
  const Entry& entry = entries_.at(part_key(part));
  if (entry.method != kStored && entry.method != Z_DEFLATED) fail_in(part);
  const std::string head = bytes_at(entry.offset, kHead);
  const std::uint64_t start = entry.offset + kHead + field(head, 26, 2) + field(head, 28, 2);
  std::uint64_t size = 0;
  uLong checksum = 0;
  const auto count_and_take = [&](std::string_view block) {
    if ((size += block.size()) > most_bytes) {
      throw LimitError(
          fmt::format("{} unpacks to over {}, the limit for a workbook of its size; save the sheet as CSV",
                      name_, text::format_bytes(static_cast<double>(most_bytes))));
    }
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()), block.size());
    take(block);
  };
  Inflater inflater;
  for (std::uint64_t done = 0; done < entry.packed_size; done += kPackedBlock) {
    std::string packed = bytes_at(start + done, std::min(kPackedBlock, entry.packed_size - done));
    if (entry.method == kStored) {
      count_and_take(packed);
    } else if (!inflater.feed(packed, count_and_take)) {
      fail_in(part);
    }
  }
  if (size != entry.size || checksum != entry.checksum) fail_in(part);
}

std::string ZipArchive::bytes_at(std::uint64_t offset, std::uint64_t count) const {
  if (offset > bytes_.size() || count > bytes_.size() - offset) fail();
  std::string bytes(count, '\0');
  bytes_.read_at(offset, bytes.data(), bytes.size());
  return bytes;
}

std::string_view ZipArchive::slice(std::string_view record, std::size_t at, std::size_t count) const {
  if (at > record.size() || count > record.size() - at) fail();
  return record.substr(at, count);
}

std::uint64_t ZipArchive::field(std::string_view record, std::size_t at, std::size_t count) const {
  const std::string_view bytes = slice(record, at, count);
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < count; ++i)
    value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return value;
}

void ZipArchive::fail() const {
  throw InputError(name_ + " is a damaged workbook or archive; save it again, or save the sheet as CSV");
}

void ZipArchive::fail_in(const std::string& part) const {
  throw InputError(
      fmt::format("{} is a damaged workbook, in its part {}; save it again", name_, text::excerpt(part)));
}

}  // namespace restock::io
