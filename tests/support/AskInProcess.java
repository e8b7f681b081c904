import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a program, then asks the agent's in-memory trace the questions in a file. */
public class AskInProcess {
  public static void main(String[] args) throws ReflectiveOperationException {
    Runtime.getRuntime().addShutdownHook(new Thread(AskInProcess::ask));
    Class.forName(args[0]).getMethod("main", String[].class).invoke(null, (Object) new String[0]);
  }

  private static void ask() {
    try {
      Class<?> agent = Class.forName("java.lang.RecovLifecycle");
      Class<String> text = String.class;
      Method why = agent.getMethod("why", text, text, text);
      Method slice = agent.getMethod("slice", text, text, text, boolean.class, boolean.class);
      List<String> answers = new ArrayList<>();
      for (String question : Files.readAllLines(Path.of("questions"))) {
        String[] parts = question.split("\t", -1);
        Object answer =
            parts[0].equals("why")
                ? why.invoke(null, parts[1], orNull(parts[2]), orNull(parts[3]))
                : slice.invoke(null, parts[1], orNull(parts[2]), orNull(parts[3]), false, false);
        answers.add((String) answer);
      }
      Files.write(Path.of("answers"), answers);
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static String orNull(String text) {
    return text.isEmpty() ? null : text;
  }
}
