package dev.recov.agent;

import java.util.ArrayList;
import java.util.List;

/**
 * The options after {@code -javaagent:recov.jar=}. An empty {@code out}, {@code model} or {@code
 * failures} lets the core choose.
 */
record Options(
    String out,
    List<String> include,
    List<String> exclude,
    boolean quiet,
    String estimator,
    String model,
    String failures,
    int explain,
    int explainSeconds,
    boolean echo,
    List<String> save,
    int memory,
    int disk,
    List<String> redact) {

  static Options parse(String arguments) throws CannotRecord {
    String out = "";
    List<String> include = new ArrayList<>();
    List<String> exclude = new ArrayList<>();
    boolean quiet = false;
    String estimator = "auto";
    String model = "";
    String failures = "";
    int explain = 10;
    int explainSeconds = 10;
    boolean echo = false;
    int memory = 64;
    int disk = 2048;
    List<String> redact = new ArrayList<>();
    List<String> save = new ArrayList<>();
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
        case "failures" -> failures = required(name, value, "FOLDER");
        case "explain" -> explain = number(name, value, 0);
        case "explain-seconds" -> explainSeconds = number(name, value, 0);
        case "save" -> save.addAll(split(required(name, value, "CartTest.addsItem"), ":"));
        case "redact" -> redact.addAll(split(required(name, value, "*password*:Credentials"), ":"));
        case "memory" -> memory = number(name, value, 1);
        case "disk" -> disk = number(name, value, 2);
        case "echo" -> echo = flag(name, value);
        default ->
            throw new CannotRecord(
                "unknown agent option '"
                    + name
                    + "'; use out, include, exclude, quiet, explain, explain-seconds, failures,"
                    + " echo, save, memory, disk, redact, estimator or model");
      }
    }
    return new Options(
        out,
        include,
        exclude,
        quiet,
        estimator,
        model,
        failures,
        explain,
        explainSeconds,
        echo,
        save,
        memory,
        disk,
        redact);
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

  private static int number(String name, String value, int least) throws CannotRecord {
    if (!value.matches("[0-9]{1,6}") || Integer.parseInt(value) < least) {
      throw new CannotRecord(
          "the agent option '" + name + "' must be a whole number from " + least + " to 999999");
    }
    return Integer.parseInt(value);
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
