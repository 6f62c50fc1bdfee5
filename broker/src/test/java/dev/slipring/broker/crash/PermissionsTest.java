package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Child;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The ids here are plain numbers: no account is made or needed. */
class PermissionsTest extends ProcessTest {
    private static final int OWNER = 61001;
    private static final int MEMBER = 61002;
    private static final int STRANGER = 61003;
    private static final int GROUP = 61010;

    @ParameterizedTest
    @ValueSource(strings = {"000", "277"})
    void everythingIsPrivateWhateverTheUmask(String umask) throws Exception {
        Path fresh = root.resolve("fresh");
        Remote user = puppetUnder(List.of("sh", "-c", "umask " + umask + " && exec \"$@\"", "sh"), fresh);
        user.run("broker", "create t 64", "subscribe lossless");
        // A wait whose time is up before it sleeps makes no socket.
        for (int dozes = 0; dozes < 1000 && fresh.toFile().list().length < 3; dozes++) {
            user.run("doze");
        }

        assertThat(mode(fresh)).isEqualTo("rwx------");
        try (Stream<Path> files = Files.list(fresh)) {
            assertThat(files)
                    .as("topic, lock file and socket")
                    .hasSize(3)
                    .allSatisfy(file -> assertThat(mode(file)).isEqualTo("rw-------"));
        }
    }

    @Test
    void defaultDirectoryThatIsALinkOrOpenToAllIsRefused() throws Exception {
        withMadeUpUser((user, path) -> {
            Files.createSymbolicLink(path, directory);
            assertRefused(user, path, "is a symbolic link");
            Files.delete(path);

            user.run("defaultBroker", "connectToDefault");
            Files.setPosixFilePermissions(Files.createDirectories(path), PosixFilePermissions.fromString("rwxrwxrwx"));
            assertRefused(user, path, "can be written by every user");
            assertThat(user.ask("create t 64"))
                    .as("by a broker that was there first")
                    .startsWith("ACCESS_DENIED");
        });
    }

    @Test
    void defaultDirectoryOfAnotherUserIsRefused() throws Exception {
        require("root", as(STRANGER, STRANGER));
        withMadeUpUser((user, path) -> {
            Files.createDirectory(
                    path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            Files.setAttribute(path, "unix:uid", STRANGER);
            assertRefused(user, path, "is owned by another user");
        });
    }

    @Test
    void groupSharesATopicAcrossUsersAndNobodyElseGetsIn() throws Exception {
        require("root", as(STRANGER, STRANGER));
        String classPath = readableClassPath();
        Path home = Files.createDirectory(root.resolve("home"));
        Files.setAttribute(home, "unix:uid", OWNER);
        Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwxr-xr-x"));
        Path shared = home.resolve("shared");
        Remote owner = puppetAs(OWNER, GROUP, classPath, shared);
        Remote member = puppetAs(MEMBER, GROUP, classPath, shared);
        Remote stranger = puppetAs(STRANGER, STRANGER, classPath, shared);
        owner.run("sharedBroker " + GROUP, "create t 64", "broker", "create private 64", "publisher");

        assertThat(stranger.ask("attach t")).startsWith("ACCESS_DENIED");
        assertThat(member.ask("attach private")).startsWith("ACCESS_DENIED");
        member.run("subscribe lossless", "doze").tell("read " + MANY);
        owner.run("publish 0 " + MANY);
        assertThat(member.answer()).isEqualTo(tags(0, MANY).toString());

        // One user cleans up after the other, and takes over its slot and its socket.
        member.kill();
        owner.run("publish 0 " + MANY, "subscribe lossless", "doze");
        assertThat(owner.ask("survivors")).isEqualTo("[1, 3]");
    }

    @Test
    void usersOfAStickyDirectoryShareATopicAndEachTidiesItsOwn() throws Exception {
        require("root", as(STRANGER, STRANGER));
        String classPath = readableClassPath();
        Path sticky = Files.createDirectory(root.resolve("sticky"));
        Files.setAttribute(sticky, "unix:mode", 01777);
        Remote owner = puppetAs(OWNER, GROUP, classPath, sticky);
        Remote member = puppetAs(MEMBER, GROUP, classPath, sticky);
        owner.run("sharedBroker " + GROUP, "create t 64", "broker", "create private 64");
        member.run("broker", "create own 64", "subscribe lossless");
        owner.run("publisher", "publish 0 3");
        assertThat(member.ask("read 3")).isEqualTo(tags(0, 3).toString());

        // The owner's private topic cannot be read, which must neither stop the tidying nor lose it its lock file.
        Files.delete(sticky.resolve("own.topic"));
        member.run("create next 64");
        assertThat(sticky.toFile().list((unused, file) -> file.endsWith(".lock")))
                .hasSize(3);
        owner.run("attach private", "publisher", "publish 0 1");
    }

    private interface Scenario {
        void run(Remote user, Path defaultDirectory) throws Exception;
    }

    /** Gives a puppet a user name of its own, and so a default directory that is nobody else's. */
    private void withMadeUpUser(Scenario scenario) throws Exception {
        List<String> command = Child.javaCommand(Puppet.class, directory);
        String name = "test-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
        command.add(1, "-Duser.name=" + name);
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().remove("SLIPRING_DIR");
        Remote user = start(builder);
        Path path = Path.of(user.ask("defaultDirectory"));
        assertThat(path).hasFileName("slipring-" + name);
        try {
            scenario.run(user, path);
        } finally {
            Files.deleteIfExists(path);
        }
    }

    private static void assertRefused(Remote user, Path path, String why) throws Exception {
        for (String command : List.of("connectToDefault", "defaultBroker")) {
            assertThat(user.ask(command)).startsWith("ACCESS_DENIED the default directory " + path + " " + why);
        }
    }

    private static List<String> as(int user, int group) {
        return List.of("setpriv", "--reuid=" + user, "--regid=" + user, "--groups=" + group);
    }

    private Remote puppetAs(int user, int group, String classPath, Path topics) throws IOException {
        List<String> command = Child.javaCommand(Puppet.class, topics);
        command.set(command.indexOf("-cp") + 1, classPath);
        command.addAll(0, as(user, group));
        return start(new ProcessBuilder(command).directory(root.toFile()));
    }

    /** Copies the class path to where other users can read it. */
    private String readableClassPath() throws Exception {
        List<String> copies = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            Path source = Path.of(entry);
            if (Files.exists(source)) {
                Path copy = root.resolve(copies.size() + "-" + source.getFileName());
                try (Stream<Path> files = Files.walk(source)) {
                    for (Path file : files.toList()) {
                        openToAll(Files.copy(file, copy.resolve(source.relativize(file))));
                    }
                }
                copies.add(copy.toString());
            }
        }
        openToAll(root);
        return String.join(File.pathSeparator, copies);
    }

    private static void openToAll(Path path) throws IOException {
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwxr-xr-x"));
    }

    private static String mode(Path path) throws IOException {
        return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
    }
}
