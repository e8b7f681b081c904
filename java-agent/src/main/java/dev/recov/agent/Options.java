package dev.recov.agent;

import java.util.ArrayList;
import java.util.List;

/**
 * The options after {@code -javaagent:recov.jar=}. An empty {@code out} or {@code model} lets the
 * core choose.
 */
record Options(
    String out,
    List<String> include,
    List<String> exclude,
    boolean quiet,
    String estimator,
    String model) {

  static Options parse(String arguments) throws CannotRecord {
    String out = "";
    List<String> include = new ArrayList<>();
    List<String> exclude = new ArrayList<>();
    boolean quiet = false;
    String estimator = "auto";
    String model = "";
    for (String option : split(arguments == null ? "" : arguments, ",")) {
      int equals = option.indexOf('=');
      String name = equals < 0 ? option : option.substring(0, equals);
      String value = equals < 0 ? "" : option.substring(equals + 1);
      switch (name) {
        case "out" -> out = required(name, value, "FILE");
        case "include" -> include.addAll(split(required(name, value, "com.acme.*"), ":"));
        case "exclude" -> exclude.addAll(split(required(name, value, "com.acme.*"), ":"));
        case "quiet" -> quiet = flag(name, value);
        case "estimator" -> estimator = estimator(value);
        case "model" -> model = required(name, value, "gemma3:4b");
        default ->
            throw new CannotRecord(
                "unknown agent option '"
                    + name
                    + "'; use out, include, exclude, quiet, estimator or model");
      }
    }
    return new Options(out, include, exclude, quiet, estimator, model);
  }

  private static List<String> split(String text, String separator) {
    List<String> parts = new ArrayList<>();
    for (String part : text.split(separator)) {
      if (!part.isBlank()) {
        parts.add(part.strip());
      }
    }
    return parts;
  }

  private static String required(String name, String value, String example) throws CannotRecord {
    if (value.isEmpty()) {
      throw new CannotRecord(
          "the agent option '" + name + "' needs a value, as in " + name + "=" + example);
    }
    return value;
  }

  private static String estimator(String value) throws CannotRecord {
    if (!List.of("auto", "replay", "model").contains(value)) {
      throw new CannotRecord("the agent option 'estimator' must be auto, replay or model");
    }
    return value;
  }

  private static boolean flag(String name, String value) throws CannotRecord {
    if (!value.equals("true") && !value.equals("false")) {
      throw new CannotRecord("write the agent option as " + name + "=true or " + name + "=false");
    }
    return value.equals("true");
  }
}
