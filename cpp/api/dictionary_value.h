// The entries of a compressed retrieval's dictionary, for hosts other than JavaScript: a letter for
// the type, then a text.
#pragma once

#include <string_view>

#include "base/error.h"

namespace burr {

struct DictionaryValue {
  enum class Type { Utf8, Utf16, Integer } type;
  std::string_view text;  ///< An integer's is decimal.
};

inline Status readDictionaryValue(std::string_view entry, DictionaryValue& value) {
  constexpr Status kUnknown{Code::Corrupt,
                            "the image is damaged: its dictionary holds a value of no known type"};
  if (entry.empty()) return kUnknown;
  const char letter = entry.front();
  const std::string_view text = entry.substr(1);
  if (letter == 's' || letter == 'u') {
    value = {letter == 's' ? DictionaryValue::Type::Utf8 : DictionaryValue::Type::Utf16, text};
    return {};
  }
  const std::string_view digits = text.substr(text.rfind('-', 0) == 0 ? 1 : 0);
  if ((letter != 'n' && letter != 'b') || digits.empty() ||
      digits.find_first_not_of("0123456789") != std::string_view::npos) {
    return kUnknown;
  }
  value = {DictionaryValue::Type::Integer, text};
  return {};
}

}  // namespace burr
