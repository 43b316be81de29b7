// Numeric vectors that live in a file. A view acts as an ordinary read-only R vector, takes memory
// only while its file is mapped, and serialises as a reference to that file.
#include "files/files.h"
#include "glue/boundary.h"
#include "routines.h"
#include "vectors/writing.h"
// Altrep.h needs Rinternals.h first.
#include <R_ext/Altrep.h>

#include <array>
#include <cstdint>
#include <map>
#include <string>

namespace {

constexpr std::size_t kAlignment = 64;

// A view's first datum is its file's path, and its second is this, in a raw vector.
struct Place {
  std::size_t offset;
  R_xlen_t length;
  char* address;
  std::uint64_t epoch;  // `address` holds while this is the present epoch
};

std::map<std::string, files::Mapping> mappings;
std::uint64_t epoch = 1;
R_altrep_class_t real_view;
R_altrep_class_t integer_view;
R_altrep_class_t logical_view;

Place& place_of(SEXP view) { return *reinterpret_cast<Place*>(RAW(R_altrep_data2(view))); }

std::size_t byte_count(SEXP x) {
  return XLENGTH(x) * (TYPEOF(x) == REALSXP ? sizeof(double) : sizeof(int));
}

// Empty if the file cannot be mapped.
files::Mapping mapping_of(const char* path) {
  const auto known = mappings.find(path);
  if (known != mappings.end()) return known->second;
  const files::Mapping mapping = files::map(path);
  if (mapping.size > 0) mappings[path] = mapping;
  return mapping;
}

void* view_data(SEXP view, Rboolean /*writable*/) {
  Place& place = place_of(view);
  if (place.epoch == epoch) return place.address;
  const char* path = glue::file_path(R_altrep_data1(view));
  const files::Mapping mapping = mapping_of(path);
  if (mapping.size < place.offset + byte_count(view)) {
    Rf_errorcall(R_NilValue, "The cache file %s is missing or incomplete.", path);
  }
  place.address = mapping.start + place.offset;
  place.epoch = epoch;
  return place.address;
}

const void* view_data_if_mapped(SEXP view) {
  const Place& place = place_of(view);
  return place.epoch == epoch ? place.address : nullptr;
}

R_xlen_t view_length(SEXP view) { return place_of(view).length; }

SEXP new_view(R_altrep_class_t kind, SEXP path, std::size_t offset, R_xlen_t length) {
  SEXP place = PROTECT(Rf_allocVector(RAWSXP, sizeof(Place)));
  SEXP view = R_new_altrep(kind, path, place);
  place_of(view) = {offset, length, nullptr, 0};
  MARK_NOT_MUTABLE(view);
  UNPROTECT(1);
  return view;
}

SEXP view_state(SEXP view) {
  SEXP state = PROTECT(Rf_allocVector(VECSXP, 3));
  SET_VECTOR_ELT(state, 0, R_altrep_data1(view));
  SET_VECTOR_ELT(state, 1, Rf_ScalarReal(static_cast<double>(place_of(view).offset)));
  SET_VECTOR_ELT(state, 2, Rf_ScalarReal(static_cast<double>(place_of(view).length)));
  UNPROTECT(1);
  return state;
}

SEXP view_from_state(SEXP kind, SEXP state) {
  return new_view(R_SUBTYPE_INIT(kind), VECTOR_ELT(state, 0),
                  static_cast<std::size_t>(Rf_asReal(VECTOR_ELT(state, 1))),
                  static_cast<R_xlen_t>(Rf_asReal(VECTOR_ELT(state, 2))));
}

R_altrep_class_t with_view_methods(R_altrep_class_t kind) {
  R_set_altrep_Length_method(kind, view_length);
  R_set_altrep_Serialized_state_method(kind, view_state);
  R_set_altrep_Unserialize_method(kind, view_from_state);
  R_set_altvec_Dataptr_method(kind, view_data);
  R_set_altvec_Dataptr_or_null_method(kind, view_data_if_mapped);
  return kind;
}

class SpoolWriter {
 public:
  explicit SpoolWriter(SEXP path) : path_(path) {}

  Rcpp::RObject stow(SEXP x) {
    switch (TYPEOF(x)) {
      case VECSXP:
        return stow_list(x);
      case REALSXP:
        return stow_vector(x, real_view);
      case INTSXP:
        return stow_vector(x, integer_view);
      case LGLSXP:
        return stow_vector(x, logical_view);
      default:
        return x;
    }
  }

  void write() const {
    if (!pieces_.empty()) files::write(glue::file_path(path_), pieces_);
  }
  void write_later() const {
    if (!pieces_.empty()) files::write_later(glue::file_path(path_), pieces_);
  }

 private:
  // Shorter vectors are no larger than their views.
  static constexpr R_xlen_t kShortest = 32;

  Rcpp::RObject stow_list(SEXP list) {
    Rcpp::RObject copy = Rf_shallow_duplicate(list);
    for (R_xlen_t i = 0; i < XLENGTH(list); ++i) SET_VECTOR_ELT(copy, i, stow(VECTOR_ELT(list, i)));
    return copy;
  }

  Rcpp::RObject stow_vector(SEXP x, R_altrep_class_t kind) {
    if (XLENGTH(x) < kShortest || R_altrep_inherits(x, kind) == TRUE) return x;
    static constexpr std::array<char, kAlignment> kPadding{};
    add(kPadding.data(), (kAlignment - end_ % kAlignment) % kAlignment);
    Rcpp::RObject view = new_view(kind, path_, end_, XLENGTH(x));
    add(DATAPTR_RO(x), byte_count(x));
    SHALLOW_DUPLICATE_ATTRIB(view, x);
    return view;
  }

  void add(const void* bytes, std::size_t size) {
    pieces_.emplace_back(static_cast<const char*>(bytes), size);
    end_ += size;
  }

  SEXP path_;
  files::Pieces pieces_;
  std::size_t end_ = 0;
};

}  // namespace

void register_spool_views(DllInfo* library) {
  real_view = with_view_methods(R_make_altreal_class("spooled_real", "blb", library));
  integer_view = with_view_methods(R_make_altinteger_class("spooled_integer", "blb", library));
  logical_view = with_view_methods(R_make_altlogical_class("spooled_logical", "blb", library));
}

// `x` with each long numeric vector in it, at any depth, replaced by a view of the new file `path`.
// If it is written `later`, by another thread, those may be read only after spool_release().
BLB_ROUTINE(spool_write, (SEXP x, SEXP path, SEXP later)) {
  return glue::entry([&] {
    SpoolWriter writer(path);
    Rcpp::RObject stowed = writer.stow(x);
    Rf_asLogical(later) == TRUE ? writer.write_later() : writer.write();
    return stowed;
  });
}

// Gives back the memory of all views, which map their files again when next read. No table may be
// borrowing from one.
BLB_ROUTINE(spool_release, ()) {
  for (const auto& [path, mapping] : mappings) files::unmap(mapping);
  mappings.clear();
  ++epoch;
  return glue::entry([] {
    files::finish_writing();
    return R_NilValue;
  });
}
