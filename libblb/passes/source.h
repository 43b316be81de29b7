#pragma once

#include <functional>
#include <variant>

#include "passes/message.h"

namespace blb {

// Has `plan` carried out elsewhere, and returns `reply` with the answers merged in.
using Dispatcher = std::function<Message(Message plan, Message reply)>;

using Source = std::variant<const Table*, ChunkReader, Dispatcher>;

}  // namespace blb
