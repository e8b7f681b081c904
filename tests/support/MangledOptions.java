import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Random;

/** Gives the agent's parser random options, and counts those that it refused. */
public class MangledOptions {
  static final String[] PIECES =
      ("out= include= exclude= redact= save= memory= disk= explain= quiet= estimator= , , , : = * ?"
              + " % . $ \\E \\Q ( [ true replay 0 1 -1 99999999999 com.acme é \ud800 \0 \n")
          .split(" ");

  public static void main(String[] args) throws ReflectiveOperationException {
    Class<?> options = Class.forName("dev.recov.agent.Options");
    Method parse = options.getDeclaredMethod("parse", String.class);
    Method include = options.getDeclaredMethod("include");
    Method redact = options.getDeclaredMethod("redact");
    Constructor<?> names =
        Class.forName("dev.recov.agent.NamePatterns").getDeclaredConstructor(List.class);
    Constructor<?> secretNames =
        Class.forName("dev.recov.agent.instrument.SecretNames").getConstructor(List.class);
    Method.setAccessible(new java.lang.reflect.Executable[] {parse, include, redact, names}, true);
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 200_000; round++) {
      StringBuilder text = new StringBuilder(PIECES[random.nextInt(10)]);
      random.ints(random.nextInt(6), 0, PIECES.length).forEach(index -> text.append(PIECES[index]));
      try {
        Object parsed = parse.invoke(null, text.toString());
        names.newInstance(include.invoke(parsed));
        secretNames.newInstance(redact.invoke(parsed));
      } catch (InvocationTargetException e) {
        if (!e.getCause().getClass().getSimpleName().equals("CannotRecord")) {
          throw new AssertionError(text.toString(), e);
        }
        refused++;
      }
    }
    System.out.println(refused);
  }
}
