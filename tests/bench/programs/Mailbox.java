import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.regex.Pattern;

/** Few steps, and much work in the JDK for each. Its argument is the number of letters. */
public class Mailbox {
  public static void main(String[] args) throws Exception {
    Pattern address = Pattern.compile("(\\w+)@(\\w+)\\.(org|net)");
    MessageDigest seal = MessageDigest.getInstance("SHA-256");
    long addresses = 0;
    for (int left = Integer.parseInt(args[0]); left > 0; left--) {
      String letter =
          String.format("To: desk%d@shop.org%nSee you at %d%n", left, left % 24).repeat(100);
      addresses += address.matcher(letter).results().count();
      seal.update(letter.getBytes(StandardCharsets.UTF_8));
    }
    System.out.println(addresses + " " + seal.digest()[0]);
  }
}
