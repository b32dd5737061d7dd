#include "shiftbench/data/inputs.hpp"

#include <algorithm>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/roles.hpp"

namespace shiftbench {
namespace {

using Places = std::vector<std::size_t>;

std::vector<std::string> labels_of(const Table& table) {
  std::vector<std::string> labels;
  for (const Column& column : table.columns) {
    labels.push_back(column.name.empty() ? std::to_string(labels.size()) : printable(column.name));
  }
  return labels;
}

template <class Predicate>
Places places_where(const Table& table, Predicate wanted) {
  Places places;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (wanted(table.columns[i], i)) places.push_back(i);
  }
  return places;
}

Places exact_or_near(const Table& table, const std::string& name) {
  Places exact =
      places_where(table, [&](const Column& column, std::size_t) { return column.name == name; });
  if (!exact.empty()) return exact;
  return places_where(table, [&](const Column& column, std::size_t place) {
    return lowercase(column.name) == lowercase(name) || std::to_string(place) == name;
  });
}

/// The data columns. Where that is not the number wanted, flags are passed over or a ramp is added.
Places default_columns(const Table& table, const Places& taken, std::size_t wanted) {
  Places free = data_columns(table, taken);
  if (free.size() > wanted)
    std::erase_if(free, [&](std::size_t place) { return table.columns[place].is_boolean; });
  if (free.size() >= wanted) return free;
  const std::vector<ColumnRole> roles = column_roles(table);
  return places_where(table, [&](const Column&, std::size_t place) {
    const bool is_ramp = roles[place] == ColumnRole::kCounter && place > 0;
    return (is_ramp || roles[place] == ColumnRole::kData) && std::ranges::count(taken, place) == 0;
  });
}

/// The columns of --against, or else those that the file itself names as y.
Places chosen_y(const Table& table, const ColumnChoice& choice, NeedsY needs_y) {
  if (needs_y == NeedsY::kNo) {
    if (!choice.y.empty()) refuse("this operator takes no y; drop --against");
    return {};
  }
  Places y = choice.y.empty() ? table.y : find_columns(table, choice.y);
  std::erase_if(
      y, [&](std::size_t place) { return table.columns[place].use == Column::Use::kDropped; });
  return y;
}

}  // namespace

Places columns_called(const Table& table, const std::string& name) {
  Places found = exact_or_near(table, name);
  if (!found.empty() || name.empty()) return found;
  return places_where(table, [&](const Column& column, std::size_t) {
    return lowercase(column.source) == lowercase(name);
  });
}

std::size_t find_column(const Table& table, const std::string& name) {
  const Places found = exact_or_near(table, name);
  if (found.empty()) refuse_unknown("column", name, labels_of(table));
  if (found.size() > 1) {
    refuse("columns {} and {} are both called {}; choose by number", found[0], found[1],
           in_quotes(name));
  }
  return found.front();
}

Places find_columns(const Table& table, const std::vector<std::string>& names) {
  Places places;
  for (const std::string& name : names) {
    Places found = exact_or_near(table, name).empty() ? columns_called(table, name) : Places();
    if (found.empty()) found = {find_column(table, name)};
    std::erase_if(found, [&, is_group = found.size() > 1](std::size_t place) {
      return is_group && table.columns[place].use == Column::Use::kDropped;
    });
    for (const std::size_t place : found) {
      if (table.columns[place].use == Column::Use::kDropped)
        refuse("column {} is both chosen and dropped", in_quotes(name));
      places.push_back(place);
    }
  }
  return places;
}

Places data_columns(const Table& table, const Places& taken) {
  const std::vector<ColumnRole> roles = column_roles(table);
  return places_where(table, [&](const Column&, std::size_t place) {
    return roles[place] == ColumnRole::kData && std::ranges::count(taken, place) == 0;
  });
}

Places stated_x(const Table& table) {
  Places x = table.x;
  std::erase_if(x,
                [&](std::size_t place) { return table.columns[place].use != Column::Use::kOpen; });
  if (!x.empty() || table.x.empty() || table.columns[table.x.front()].rate == 0) return x;
  x = data_columns(table, {});
  x.resize(std::min<std::size_t>(x.size(), 1));
  return x;
}

InputColumns input_columns(const Table& table, const ColumnChoice& choice, NeedsY needs_y) {
  Places y = chosen_y(table, choice, needs_y);
  Places x = choice.x.empty() ? stated_x(table) : find_columns(table, choice.x);
  if (choice.y.empty() && x == y) y.clear();

  const bool lacks_y = needs_y == NeedsY::kYes && y.empty();
  if (x.empty() || lacks_y) {
    const std::size_t wanted = x.empty() && lacks_y ? 2 : 1;
    const Places free = default_columns(table, x.empty() ? y : x, wanted);
    if (free.size() != wanted) {
      refuse("choose {} among the columns: {}",
             lacks_y ? "x with --column and y with --against" : "x with --column",
             joined(labels_of(table), ", ").substr(0, 500));
    }
    if (x.empty()) x = {free.front()};
    if (lacks_y) y = {free.back()};
  }
  return {x, y};
}

InputColumns separate_columns(const Table& table, const ColumnChoice& choice, NeedsY needs_y) {
  const Places y = chosen_y(table, choice, needs_y);
  if (needs_y == NeedsY::kYes && y.empty()) refuse("choose y with --against");
  if (!choice.x.empty()) return {find_columns(table, choice.x), y};
  // A recording names its first signal as x only to settle the choice of one.
  const bool states_x = !table.x.empty() && table.columns[table.x.front()].rate == 0;
  Places x = states_x ? stated_x(table) : data_columns(table, y);
  if (x.empty()) x = default_columns(table, y, 1);
  if (x.empty()) refuse("no column holds data; choose some with --column");
  return {x, y};
}

Matrix gather_columns(const Table& table, const Places& places) {
  if (places.empty()) return {};
  const std::size_t rows = table.columns[places.front()].values.size();
  Matrix matrix(std::vector<double>(rows * places.size()), places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Column& column = table.columns[places[i]];
    if (!column.problem.empty()) refuse("{}", column.problem);
    if (column.values.size() != rows) {
      refuse("{} has {}, not {}", in_quotes(column.name), counted(column.values.size(), "row"),
             rows);
    }
    for (std::size_t row = 0; row < rows; ++row)
      matrix.values[row * places.size() + i] = column.values[row];
  }
  return matrix;
}

Inputs select_inputs(const Table& table, const ColumnChoice& choice, NeedsY needs_y) {
  const auto [x, y] = input_columns(table, choice, needs_y);
  return {gather_columns(table, x), gather_columns(table, y), table.columns[x.front()].rate};
}

}  // namespace shiftbench
