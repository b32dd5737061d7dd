// Operators, `detect` and data files.
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/data/read.hpp"
#include "shiftbench/data/roles.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/operators/backends.hpp"
#include "shiftbench/operators/each.hpp"
#include "shiftbench/python/bindings.hpp"

namespace shiftbench::python {
namespace {

std::string declarations() {
  Json all = Json::array();
  for (const Operator& op : operators()) all.push_back(describe(op));
  return dump_json(all);
}

/// Calls work(an engine) without the GIL, and raises if a verification fails.
template <class Work>
auto with_engine(const std::string& backend, bool verify, Work work) {
  const nb::gil_scoped_release released;
  Engine engine = make_engine(backend, {verify ? kThoroughVerification : 0, check_signals});
  auto results = work(engine);
  if (const Verification& check = engine.trace().verification; !check.passed)
    throw std::runtime_error(check.failure);
  return results;
}

nb::dict compute_outputs(const std::string& name, const Rows& x, const std::optional<Rows>& y,
                         const std::string& params, const std::string& backend, bool verify) {
  if (y && find_operator(name).needs_y == NeedsY::kNo) refuse("{} takes no y", name);
  return to_python(with_engine(backend, verify, [&](Engine& engine) {
    return compute(engine, name, {copy_of(x), y ? copy_of(*y) : Matrix()}, params);
  }));
}

/// Each row of x and y is a series.
nb::dict compute_rows(const std::string& name, const Rows& x, const std::optional<Rows>& y,
                      const std::string& params, const std::string& backend, bool verify) {
  const Operator& op = find_operator(name);
  const BatchInputs inputs =
      paired(op, Batch::of_rows(view_of(x)), y ? Batch::of_rows(view_of(*y)) : Batch());
  return by_field(with_engine(backend, verify, [&](Engine& engine) {
    return run_each(engine, op, inputs, Params::parse(op.params, params));
  }));
}

nb::dict detect_changes(const std::string& method, const Rows& x,
                        const std::vector<std::string>& names, const std::string& params,
                        const std::string& backend) {
  Detection detection;
  {
    const nb::gil_scoped_release released;
    const DetectOptions options = {.method = method, .params = settings_in(parse_json(params))};
    Engine engine = make_engine(backend, {.observer = check_signals});
    detection = detect(table_of(view_of(x), names), options, engine);
  }
  nb::dict found;
  found["change_points"] = detection.change_points;
  found["strengths"] = to_python(std::move(detection.strengths));
  found["columns"] = detection.columns;
  found["descriptions"] = dump_json(descriptions_json(detection));
  found["warnings"] = detection.warnings;
  return found;
}

ReadOptions read_options_in(const Json& given) {
  ReadOptions options;
  for (const auto& [key, field] : {std::pair("sheet", &options.sheet),
                                   {"separator", &options.separator},
                                   {"header", &options.header},
                                   {"decimal", &options.decimal},
                                   {"direction", &options.direction},
                                   {"dates", &options.dates},
                                   {"time", &options.time},
                                   {"by", &options.by}})
    given.at(key).get_to(*field);
  if (!given.at("skip").is_null()) options.skip = given["skip"].get<std::size_t>();
  given.at("missing").get_to(options.missing);
  given.at("drop").get_to(options.drop);
  given.at("keep_order").get_to(options.keep_order);
  return options;
}

/// The columns, each with its place, name and values; and the warnings.
nb::tuple read_columns(const nb::bytes& path, const std::string& options) {
  Table table;
  {
    const std::string file(path.c_str(), path.size());
    const nb::gil_scoped_release released;
    table = read_series(file, read_options_in(parse_json(options)));
  }
  nb::list columns;
  std::vector<std::size_t> kept;
  for (std::size_t place = 0; place < table.columns.size(); ++place) {
    Column& column = table.columns[place];
    if (column.use == Column::Use::kDropped) continue;
    kept.push_back(place);
    nb::list texts;
    const bool is_text = !column.has_numbers || !column.fault.empty();
    for (std::size_t row = 0; is_text && row < column.values.size(); ++row)
      texts.append(to_text(column.text(row)));
    columns.append(nb::make_tuple(place, to_text(column.name),
                                  is_text ? texts : to_python(std::move(column.values))));
  }
  nb::list warnings;
  for (const std::string& warning : reading_warnings(table, kept))
    warnings.append(to_text(warning));
  return nb::make_tuple(columns, warnings);
}

}  // namespace

void bind_operators(nb::module_& module) {
  module.def("declarations", declarations);
  module.def("compute", compute_outputs, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg());
  module.def("compute_rows", compute_rows, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg());
  module.def("detect", detect_changes);
  module.def("read", read_columns);
}

}  // namespace shiftbench::python
