//! The check of the labels against the record, which every test program passes.

use recov_tests::{Project, agent};

/// It breaks the assumption that a library's final fields never change.
const BREAKS_AN_ASSUMPTION: &str = "public class Launcher {
  static class Limit { final int most; Limit(int most) { this.most = most; } int most() { return most; } }
  public static void main(String[] args) throws Exception {
    Limit limit = Shop.open();
    java.lang.reflect.Field most = Limit.class.getDeclaredField(\"most\");
    most.setAccessible(true);
    most.set(limit, 5);
    Shop.sell(limit);
  }
}
class Shop {
  static Launcher.Limit open() { return new Launcher.Limit(1); }
  static void sell(Launcher.Limit limit) {
    System.out.println(limit.most());
    System.out.println(limit.most);
  }
}";

#[test]
fn a_result_and_a_read_that_contradict_a_certain_label_are_found() {
    let project = Project::default();
    let only_reading = BREAKS_AN_ASSUMPTION
        .replace("limit.most());", "0);")
        .replace("Launcher", "OtherLauncher")
        .replace("Shop", "OtherShop");
    for (main, source, expected) in [
        ("Launcher", BREAKS_AN_ASSUMPTION, "Launcher.java:14 @2: limit.most() was 5"),
        ("OtherLauncher", &only_reading, "OtherLauncher.java:15 @3: limit.most was 5"),
    ] {
        project.write(&format!("src/{main}.java"), source);
        project.compile(&["-g", &format!("src/{main}.java")]);
        let agent = agent(&format!("out=run.recov,exclude={main}"));
        project.java(&[&agent, "-cp", "classes", main]).succeeded();
        let found = project.contradictions("run.recov");
        assert_eq!(found.first(), Some(&format!("a certain label is wrong: {expected}")));
    }
}
