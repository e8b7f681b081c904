package dev.recov.agent.instrument;

import java.util.List;
import java.util.StringJoiner;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The names of variables, methods and types that the option {@code redact} matches. */
public final class SecretNames implements Predicate<String> {
  /** Null if there are none. */
  private final Pattern pattern;

  /** Takes the option's patterns. */
  public SecretNames(List<String> globs) {
    StringJoiner choices = new StringJoiner("|", "(?:.*[/$])?(?:", ")(?:[/$].*)?");
    for (String glob : globs) {
      String quoted = Pattern.quote(glob.replace('.', '/'));
      choices.add(quoted.replace("*", "\\E[^/]*\\Q").replace("?", "\\E.\\Q"));
    }
    pattern =
        globs.isEmpty() ? null : Pattern.compile(choices.toString(), Pattern.CASE_INSENSITIVE);
  }

  boolean isEmpty() {
    return pattern == null;
  }

  /** A type's name is given with slashes. */
  @Override
  public boolean test(String name) {
    return pattern != null && pattern.matcher(name).matches();
  }
}
