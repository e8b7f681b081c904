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
      Method why =
          Class.forName("java.lang.RecovLifecycle")
              .getMethod("why", String.class, String.class, String.class);
      List<String> answers = new ArrayList<>();
      for (String question : Files.readAllLines(Path.of("questions"))) {
        String[] parts = question.split("\t", -1);
        answers.add((String) why.invoke(null, parts[0], orNull(parts[1]), orNull(parts[2])));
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
