import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/** Has the JVM verify every class of every jar in a folder, and prints how each fared. */
public class LinkAll {
  public static void main(String[] args) throws IOException {
    File[] jars = new File(args[0]).listFiles();
    Arrays.sort(jars);
    for (File jar : jars) {
      // Its own classes come first, and the others supply what it depends on.
      List<URL> path = new ArrayList<>(List.of(jar.toURI().toURL()));
      for (File other : jars) {
        path.add(other.toURI().toURL());
      }
      try (JarFile file = new JarFile(jar);
          URLClassLoader loader =
              new URLClassLoader(path.toArray(new URL[0]), ClassLoader.getPlatformClassLoader())) {
        for (JarEntry entry : Collections.list(file.entries())) {
          String name = entry.getName();
          if (name.endsWith(".class") && !name.contains("-")) {
            System.out.println(jar.getName() + " " + name + " " + link(name, loader));
          }
        }
      }
    }
  }

  private static String link(String file, ClassLoader loader) {
    try {
      String name = file.substring(0, file.lastIndexOf('.')).replace('/', '.');
      // This links the class, and runs none of its code.
      Class.forName(name, false, loader).getDeclaredConstructors();
      return "verified";
    } catch (ClassNotFoundException | LinkageError e) {
      return e.getClass().getName();
    }
  }
}
