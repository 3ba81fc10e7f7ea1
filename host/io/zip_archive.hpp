// The XML parts of a zip archive, as streams of events.
#pragma once

#include <functional>
#include <memory>

#include "io/text_source.hpp"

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

class ZipArchive {
 public:
  /// The bytes must outlive it. `name` is for messages.
  ZipArchive(const Bytes& bytes, std::string name);
  ~ZipArchive();
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;

  /// False if there is no such part. Throws if it is damaged, or unpacks to more than `most_bytes`.
  bool parse(const std::string& part, std::uint64_t most_bytes, const XmlEvents& events);

 private:
  struct Cursor;

  std::string name_;
  std::unique_ptr<Cursor> cursor_;
  void* archive_ = nullptr;
};

}  // namespace restock::io
