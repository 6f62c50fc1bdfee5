<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.slipring</groupId>
    <artifactId>slipring-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>broker</artifactId>
  <description>Creates, maps and supervises topics, embedded or standalone.</description>

  <dependencies>
    <dependency>
      <groupId>dev.slipring</groupId>
      <artifactId>client-api</artifactId>
    </dependency>
    <!-- Only the standalone broker's options use these, so programs that embed a broker do not inherit them. -->
    <dependency>
      <groupId>io.prometheus</groupId>
      <artifactId>prometheus-metrics-exporter-httpserver</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>net.openhft</groupId>
      <artifactId>chronicle-core</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.slipring</groupId>
      <artifactId>test-support</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <!-- The optional dependencies serve only the command, which runs on the class path. -->
          <compilerArgs combine.children="append">
            <arg>--add-reads=dev.slipring.broker=ALL-UNNAMED</arg>
          </compilerArgs>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
