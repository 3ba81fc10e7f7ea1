#include "io/zip_archive.hpp"

#include <expat.h>
#include <fmt/core.h>
#include <unzip.h>

#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::io {
namespace {

std::string_view without_namespace(std::string_view name) { return name.substr(name.rfind(':') + 1); }

/// Expat is C, so an exception is carried around it.
class XmlParser {
 public:
  explicit XmlParser(const XmlEvents& events) : events_(events) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          guarded(self, [&](const XmlEvents& to) { to.open(without_namespace(name), Attributes(pairs)); });
        },
        [](void* self, const char* name) {
          guarded(self, [&](const XmlEvents& to) {
            if (to.close) to.close(without_namespace(name));
          });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](const XmlEvents& to) {
        if (to.text) to.text({text, static_cast<std::size_t>(size)});
      });
    });
    // No workbook has one, and its entities could unpack without limit.
    XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
      XML_StopParser(static_cast<XmlParser*>(self)->parser_.get(), XML_FALSE);
    });
  }

  /// False if the text is no sound XML.
  bool feed(std::string_view text, bool is_last) {
    constexpr XML_Index kLongestToken = 16 << 20;
    const XML_Status status =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), is_last ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    fed_ += static_cast<XML_Index>(text.size());
    return status == XML_STATUS_OK &&
           (is_last || fed_ - XML_GetCurrentByteIndex(parser_.get()) < kLongestToken);
  }

 private:
  template <class Step>
  static void guarded(void* pointer, Step step) {
    auto* self = static_cast<XmlParser*>(pointer);
    if (self->failure_) return;
    try {
      step(self->events_);
    } catch (const std::exception&) {
      self->failure_ = std::current_exception();
      XML_StopParser(self->parser_.get(), XML_FALSE);
    }
  }

  const XmlEvents& events_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr), XML_ParserFree};
  std::exception_ptr failure_;
  XML_Index fed_ = 0;
};

}  // namespace

std::string_view Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_namespace(pair[0]) == name) return pair[1];
  }
  return {};
}

/// The bytes as a file, for minizip.
struct ZipArchive::Cursor {
  const Bytes& bytes;
  std::uint64_t position = 0;

  static uLong read(void* self, void* /*stream*/, void* target, uLong count) {
    auto& cursor = *static_cast<Cursor*>(self);
    try {
      const std::size_t got = cursor.bytes.read_at(cursor.position, static_cast<char*>(target), count);
      cursor.position += got;
      return got;
    } catch (const std::exception&) {
      return 0;  // The archive then counts as damaged.
    }
  }

  static long seek(void* self, void* /*stream*/, ZPOS64_T offset, int origin) {
    auto& cursor = *static_cast<Cursor*>(self);
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += cursor.position;
    if (origin == ZLIB_FILEFUNC_SEEK_END) offset += cursor.bytes.size();
    cursor.position = offset;
    return 0;
  }
};

ZipArchive::ZipArchive(const Bytes& bytes, std::string name)
    : name_(std::move(name)), cursor_(new Cursor{bytes}) {
  zlib_filefunc64_def functions{};
  functions.opaque = cursor_.get();
  functions.zopen64_file = [](void* self, const void*, int) { return self; };
  functions.zread_file = Cursor::read;
  functions.ztell64_file = [](void* self, void*) -> ZPOS64_T { return static_cast<Cursor*>(self)->position; };
  functions.zseek64_file = Cursor::seek;
  functions.zclose_file = [](void*, void*) { return 0; };
  functions.zerror_file = [](void*, void*) { return 0; };
  archive_ = unzOpen2_64(name_.c_str(), &functions);
  if (archive_ == nullptr)
    throw InputError(name_ + " is a damaged workbook or archive; save it again, or save the sheet as CSV");
}

ZipArchive::~ZipArchive() { unzClose(archive_); }

bool ZipArchive::parse(const std::string& part, std::uint64_t most_bytes, const XmlEvents& events) {
  constexpr int kIgnoreCase = 2;
  if (unzLocateFile(archive_, part.c_str(), kIgnoreCase) != UNZ_OK) return false;
  const std::string damaged =
      fmt::format("{} is a damaged workbook, in its part {}; save it again", name_, text::excerpt(part));
  if (unzOpenCurrentFile(archive_) != UNZ_OK) throw InputError(damaged);
  XmlParser parser(events);
  std::string block(1 << 16, '\0');
  for (std::uint64_t total = 0;;) {
    const int got = unzReadCurrentFile(archive_, block.data(), block.size());
    if (got < 0 || !parser.feed({block.data(), static_cast<std::size_t>(got)}, got == 0))
      throw InputError(damaged);
    if (got == 0) break;
    total += got;
    if (total > most_bytes) {
      throw LimitError(
          fmt::format("{} unpacks to over {}, the limit for a workbook of its size; save the sheet as CSV",
                      name_, text::format_bytes(static_cast<double>(most_bytes))));
    }
  }
  if (unzCloseCurrentFile(archive_) != UNZ_OK) throw InputError(damaged);  // Its checksum.
  return true;
}

}  // namespace restock::io
