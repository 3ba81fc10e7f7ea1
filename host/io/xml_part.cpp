#include "io/xml_part.hpp"

#include <expat.h>

#include <memory>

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

bool parse_part(const ZipArchive& archive, const std::string& part, std::uint64_t most_bytes,
                const XmlEvents& events) {
  if (!archive.has(part)) return false;
  XmlParser parser(events);
  archive.unpack(part, most_bytes, [&](std::string_view block) {
    if (!parser.feed(block, false)) archive.fail_in(part);
  });
  if (!parser.feed({}, true)) archive.fail_in(part);
  return true;
}

}  // namespace restock::io
