#include "support/registry.h"

namespace blb {

void Writer::put_object(const Portable& object) {
  const Registry::Entry& entry = format_.classes().of(object);
  put(entry.name);
  entry.write(object, *this);
}

std::shared_ptr<Portable> Reader::get_object(bool (*suits)(const Portable&)) {
  std::string name;
  get(name);
  const Registry::Entry& entry = format_.classes().named(name);
  std::shared_ptr<Portable> object = entry.create();
  require_intact(suits(*object));
  entry.read(*object, *this);
  return object;
}

}  // namespace blb
