<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.slipring</groupId>
    <artifactId>slipring-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>reclaim</artifactId>
  <description>The arena of variable-length records, hazard slots and reclamation.</description>

  <properties>
    <!-- All of this module is internal, so its Javadoc shows that. -->
    <javadoc.excludes/>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.slipring</groupId>
      <artifactId>ipc-ringbuffer</artifactId>
    </dependency>
    <dependency>
      <groupId>org.agrona</groupId>
      <artifactId>agrona</artifactId>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
