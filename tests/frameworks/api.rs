//! The Java API.

use crate::assert_says;
use recov_tests::{Jdk, Project, agent, built};

#[test]
fn it_answers_with_the_agent_and_says_how_to_attach_it_without() {
    for jdk in Jdk::all() {
        let (project, jar) = (Project::on(jdk), built("lib/recov.jar").display().to_string());
        project.compile(&["-g", "-cp", &jar, &project.add("tests/fixtures/Asks.java")]);
        let said =
            project.java(&[&agent("quiet=true"), "-cp", "classes", "Asks"]).succeeded().stdout;
        let expected = [
            "6 true",
            "REPLAYED Asks.java:13",
            "14 names.elementData[1]",
            "true",
            "Asks.java",
            "[Asks.java:12, Asks.java:15]",
            "why is names.get(0) = \"first\"?",
            "first, REPLAYED at Asks.java:14",
        ];
        assert_eq!(said.lines().take(expected.len()).collect::<Vec<_>>(), expected);
        assert_says(said.lines().last().unwrap(), &["nmes", "names"]);

        let said = project.java(&["-cp", &format!("classes:{jar}"), "Asks"]).succeeded().stdout;
        assert_says(&said, &["6 false", "start it with -javaagent:"]);
    }
}
