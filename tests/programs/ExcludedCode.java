// agent: exclude=ExcludedCode$Library

/** An excluded class is a library like any other. */
public class ExcludedCode {
  static class Library {
    private int balance;

    void deposit(int amount) {
      balance += amount;
    }

    static void reset(ExcludedCode target) {
      target.field = 0;
    }
  }

  int field;

  public static void main(String[] args) {
    Library account = new Library();
    account.deposit(5);
    account.deposit(6); // [deposit]
    ExcludedCode own = new ExcludedCode();
    own.field = 0;
    Library.reset(own); // [reset]
    System.out.println(account.balance + own.field);
    // why account.balance => replayed at deposit, value 11
    // why own.field => replayed at reset, value 0
  }
}
