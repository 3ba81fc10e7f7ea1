// The one reader of item tables, for one site or a million.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "restock/read.hpp"

namespace restock {

/// It parses the table once, on all threads, and holds up to 200 MB of parsed rows, which is four million of
/// them. Of the rest it holds only where they are, in about 150 bytes a site, and parses them again when they
/// are asked for. Any thread may use it, and the file must not change meanwhile.
///
///     const FleetFile fleet("fleet.csv");
///     for (std::size_t i = 0; i < fleet.size(); ++i) sites.push_back({fleet.read(i).items, 40, 1});
class RESTOCK_API FleetFile {
 public:
  /// Throws if the header is unfit, or the text cannot be split into rows. With no `site` column there is one
  /// site, with no name.
  explicit FleetFile(const Source& source, const TableFormat& format = {});
  /// Of the context it takes only the threads and `progress`.
  FleetFile(const Source& source, const TableFormat& format, const Context& context);
  ~FleetFile();
  FleetFile(const FleetFile&) = delete;
  FleetFile& operator=(const FleetFile&) = delete;

  /// The sites are numbered in order of first appearance; there is at least one.
  std::size_t size() const;
  const std::string& name(std::size_t site) const;
  std::optional<std::size_t> find(std::string_view name) const;

  /// Throws for a fault in this site's own rows.
  SiteItems read(std::size_t site, Notes* notes = nullptr) const;
  /// Throws the fault of the first site that has one.
  ItemTable read_all(const Context& context = {}) const;

  /// Whether it has the columns `site`, `fixed_cost` and `lead_time`.
  bool names_sites() const;
  bool has_fixed_costs() const;
  bool has_lead_times() const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

}  // namespace restock
