#include <cerrno>
#include <deque>
#include <utility>

#include "restock/error.hpp"
#include "table/arrow.hpp"

namespace restock::table {
namespace {

/// What a schema or an array owns. A reader may move a child out, so each has its own.
template <class Struct>
struct Node {
  std::deque<Owned<Struct>> children;
  std::vector<Struct*> pointers;
  std::string text;  ///< A schema's name, or an array's texts.
  std::vector<std::uint8_t> validity;
  std::vector<std::uint8_t> flags;
  std::vector<std::int32_t> ends;
  std::vector<std::int64_t> integers;
  std::vector<double> numbers;
  const void* buffers[3] = {};

  static Node& attach(Struct& owner, std::size_t child_count) {
    auto node = std::make_unique<Node>();
    for (std::size_t i = 0; i < child_count; ++i) node->pointers.push_back(&node->children.emplace_back());
    owner = {};
    owner.n_children = static_cast<std::int64_t>(child_count);
    owner.children = node->pointers.data();
    owner.release = [](Struct* self) {
      delete static_cast<Node*>(self->private_data);
      self->release = nullptr;
    };
    owner.private_data = node.get();
    return *node.release();
  }
};

const char* format_of(Type type) {
  if (type == Type::kFlag) return "b";
  if (type == Type::kInteger) return "l";
  return type == Type::kText ? "u" : "g";
}

void export_schema(const Table& layout, ArrowSchema& schema) {
  Node<ArrowSchema>::attach(schema, layout.size());
  schema.format = "+s";
  schema.name = "";
  for (std::size_t i = 0; i < layout.size(); ++i) {
    ArrowSchema& child = *schema.children[i];
    Node<ArrowSchema>& node = Node<ArrowSchema>::attach(child, 0);
    node.text = layout[i].name;
    child.name = node.text.c_str();
    child.format = format_of(layout[i].type());
    child.flags = ARROW_FLAG_NULLABLE;
  }
}

void set_bit(std::vector<std::uint8_t>& bits, std::size_t place) { bits[place / 8] |= 1U << place % 8; }

void export_column(const Column& column, ArrowArray& array) {
  Node<ArrowArray>& node = Node<ArrowArray>::attach(array, 0);
  const std::size_t rows = column.size();
  // No buffer may be null, so each has room for one more.
  node.validity.resize(rows / 8 + 1);
  if (column.type() == Type::kFlag) {
    node.flags.resize(rows / 8 + 1);
    node.buffers[1] = node.flags.data();
  } else if (column.type() == Type::kInteger) {
    node.integers.resize(rows + 1);
    node.buffers[1] = node.integers.data();
  } else if (column.type() == Type::kText) {
    node.ends.resize(rows + 1);
    node.buffers[1] = node.ends.data();
  } else {
    node.numbers.resize(rows + 1);
    node.buffers[1] = node.numbers.data();
  }
  for (std::size_t row = 0; row < rows; ++row) {
    const Cell cell = column[row];
    if (const auto* number = std::get_if<double>(&cell)) node.numbers[row] = *number;
    if (const auto* whole = std::get_if<std::int64_t>(&cell)) node.integers[row] = *whole;
    if (const auto* flag = std::get_if<bool>(&cell); flag != nullptr && *flag) set_bit(node.flags, row);
    if (const auto* words = std::get_if<std::string_view>(&cell)) node.text += *words;
    if (column.type() == Type::kText) node.ends[row + 1] = static_cast<std::int32_t>(node.text.size());
    if (std::holds_alternative<std::monostate>(cell)) {
      ++array.null_count;
    } else {
      set_bit(node.validity, row);
    }
  }
  if (node.text.size() > INT32_MAX) throw LimitError("the column " + column.name + " has over 2 GB of text");
  node.buffers[0] = node.validity.data();
  node.buffers[2] = node.text.data();
  array.length = static_cast<std::int64_t>(rows);
  array.n_buffers = column.type() == Type::kText ? 3 : 2;
  array.buffers = node.buffers;
}

void export_piece(const Table& piece, ArrowArray& array) {
  Owned<ArrowArray> made;
  Node<ArrowArray>& node = Node<ArrowArray>::attach(made, piece.size());
  made.length = static_cast<std::int64_t>(row_count(piece));
  made.n_buffers = 1;
  made.buffers = node.buffers;
  for (std::size_t i = 0; i < piece.size(); ++i) export_column(piece[i], *made.children[i]);
  array = std::exchange<ArrowArray>(made, {});
}

struct Stream {
  Pieces pieces;
  std::string error;

  static Stream& of(ArrowArrayStream* stream) { return *static_cast<Stream*>(stream->private_data); }

  /// No exception may pass through the reader's code.
  template <class Step>
  int guarded(Step step) {
    try {
      step();
      return 0;
    } catch (const std::exception& failure) {
      error = failure.what();
      return EIO;
    }
  }
};

}  // namespace

Pieces in_one_piece(std::shared_ptr<const Table> table) {
  Pieces pieces;
  for (const Column& column : *table) pieces.layout.emplace_back(column.name, column.type());
  pieces.next = [left = std::move(table)]() mutable { return std::exchange(left, nullptr); };
  return pieces;
}

void export_stream(Pieces pieces, ArrowArrayStream& stream) {
  stream.private_data = new Stream{std::move(pieces)};
  stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* schema) {
    return Stream::of(self).guarded([&] { export_schema(Stream::of(self).pieces.layout, *schema); });
  };
  stream.get_next = [](ArrowArrayStream* self, ArrowArray* array) {
    *array = {};
    return Stream::of(self).guarded([&] {
      if (const std::shared_ptr<const Table> piece = Stream::of(self).pieces.next())
        export_piece(*piece, *array);
    });
  };
  stream.get_last_error = [](ArrowArrayStream* self) { return Stream::of(self).error.c_str(); };
  stream.release = [](ArrowArrayStream* self) {
    delete &Stream::of(self);
    self->release = nullptr;
  };
}

}  // namespace restock::table
