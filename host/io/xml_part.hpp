// An XML part of a zip archive, as a stream of events.
#pragma once

#include "io/zip_archive.hpp"

namespace restock::io {

/// An element's attributes, by their names without a namespace.
class Attributes {
 public:
  explicit Attributes(const char** pairs) : pairs_(pairs) {}
  /// Empty if there is none.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

struct XmlEvents {
  std::function<void(std::string_view, const Attributes&)> open;
  std::function<void(std::string_view)> text;
  std::function<void(std::string_view)> close;
};

/// False if there is no such part. Throws if it is damaged, or unpacks to more than `most_bytes`.
bool parse_part(const ZipArchive& archive, const std::string& part, std::uint64_t most_bytes,
                const XmlEvents& events);

}  // namespace restock::io
