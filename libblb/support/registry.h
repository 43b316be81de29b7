// Lets a message hold objects through pointers to their interfaces.
#pragma once

#include <typeinfo>

#include "support/archive.h"

namespace blb {

class Registry {
 public:
  struct Entry {
    std::string name;
    const std::type_info* type;
    std::shared_ptr<Portable> (*create)();
    void (*write)(const Portable&, Writer&);
    void (*read)(Portable&, Reader&);
  };

  // `T` is a Portable with a default constructor and `fields`. Messages know it by `name`.
  template <class T>
  void add(const char* name) {
    entries_.push_back(
        {name, &typeid(T), []() -> std::shared_ptr<Portable> { return std::make_shared<T>(); },
         [](const Portable& object, Writer& writer) { writer(static_cast<const T&>(object)); },
         [](Portable& object, Reader& reader) { reader(static_cast<T&>(object)); }});
  }

  const Entry& of(const Portable& object) const {
    for (const Entry& entry : entries_) {
      if (*entry.type == typeid(object)) return entry;
    }
    fail(Fault::kInternal, "the class ", typeid(object).name(), " is not registered");
  }

  const Entry& named(const std::string& name) const {
    for (const Entry& entry : entries_) {
      if (entry.name == name) return entry;
    }
    fail(Fault::kFormat, "this message holds an estimator or a pass that this copy of blb lacks");
  }

 private:
  std::vector<Entry> entries_;
};

}  // namespace blb
