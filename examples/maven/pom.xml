<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>com.acme</groupId>
  <artifactId>shop-parent</artifactId>
  <version>1.0</version>
  <packaging>pom</packaging>
  <description>A build whose test fails, for a reason in another module. Run: mvn test -Precov</description>

  <modules>
    <module>pricing</module>
    <module>shop</module>
  </modules>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
      </plugin>
      <!-- The project's own argLine and JaCoCo's stay as they are. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.4</version>
        <configuration>
          <argLine>@{argLine} -Dshop.currency=EUR</argLine>
        </configuration>
      </plugin>
      <plugin>
        <groupId>org.jacoco</groupId>
        <artifactId>jacoco-maven-plugin</artifactId>
        <version>0.8.14</version>
        <executions>
          <execution>
            <goals>
              <goal>prepare-agent</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- All that Recov needs. Surefire adds this property after the argLine, whatever that holds. -->
    <profile>
      <id>recov</id>
      <properties>
        <recov.jar>${settings.localRepository}/dev/recov/recov/0.1.0/recov-0.1.0.jar</recov.jar>
        <maven.surefire.debug>"-javaagent:${recov.jar}" --enable-native-access=ALL-UNNAMED -XX:-DontCompileHugeMethods</maven.surefire.debug>
        <maven.failsafe.debug>${maven.surefire.debug}</maven.failsafe.debug>
      </properties>
    </profile>
  </profiles>
</project>
