package dev.recov;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One object of the core's JSON. */
final class Reply {
  private final Map<?, ?> entries;

  Reply(Object parsed) {
    entries = parsed instanceof Map<?, ?> map ? map : Map.of("error", "Recov met a bug of its own");
  }

  Optional<String> text(String key) {
    return Optional.ofNullable((String) entries.get(key));
  }

  Optional<Step> step(String key) {
    return Optional.ofNullable(entries.get(key)).map(Reply::new).map(Step::new);
  }

  List<String> texts(String key) {
    return list(key).stream().map(String.class::cast).toList();
  }

  List<Reply> objects(String key) {
    return list(key).stream().map(Reply::new).toList();
  }

  private List<?> list(String key) {
    return entries.get(key) instanceof List<?> list ? list : List.of();
  }
}
