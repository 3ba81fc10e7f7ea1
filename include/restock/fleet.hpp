// An item table of many sites, read one site at a time.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "restock/read.hpp"

namespace restock {

/// It holds where each site's rows are, about 100 bytes a site, and not the rows. A site whose rows are
/// scattered takes 24 bytes more for each run of them. Any thread may use it, and the file must not change
/// meanwhile.
///
///     const FleetFile fleet("fleet.csv");
///     for (std::size_t i = 0; i < fleet.size(); ++i) sites.push_back({fleet.read(i).items, 40, 1});
class RESTOCK_API FleetFile {
 public:
  /// Throws if the header is unfit, or the text cannot be split into rows. With no `site` column there is one
  /// site, with no name.
  explicit FleetFile(const Source& source, const TableFormat& format = {});
  ~FleetFile();
  FleetFile(const FleetFile&) = delete;
  FleetFile& operator=(const FleetFile&) = delete;

  /// The sites are numbered in order of first appearance; there is at least one.
  std::size_t size() const;
  const std::string& name(std::size_t site) const;
  std::optional<std::size_t> find(std::string_view name) const;

  /// Throws for a fault in this site's own rows.
  SiteItems read(std::size_t site, Notes* notes = nullptr) const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

}  // namespace restock
