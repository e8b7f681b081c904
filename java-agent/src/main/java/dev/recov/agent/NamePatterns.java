package dev.recov.agent;

import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** Matches class names. A pattern also covers what is nested in the class or package it names. */
final class NamePatterns {
  private final Pattern pattern;

  NamePatterns(List<String> globs) {
    StringJoiner choices = new StringJoiner("|", "(?:", ")(?:[/$].*)?");
    for (String glob : globs) {
      String quoted = Pattern.quote(glob.replace('.', '/'));
      choices.add(quoted.replace("*", "\\E.*\\Q").replace("?", "\\E.\\Q"));
    }
    pattern = globs.isEmpty() ? null : Pattern.compile(choices.toString());
  }

  boolean isEmpty() {
    return pattern == null;
  }

  boolean matches(String internalName) {
    return pattern != null && pattern.matcher(internalName).matches();
  }
}
