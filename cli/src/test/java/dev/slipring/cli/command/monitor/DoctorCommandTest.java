package dev.slipring.cli.command.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;

class DoctorCommandTest extends OperatorFixture {
    @Test
    void missingDirectoryIsFineAndIsNotCreated() {
        Path missing = directory.resolve("a/b");
        assertThat(Run.in(missing, "doctor").succeeds().out())
                .contains("JDK", missing + " will be created", "free space", "RemoveIPC");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void trialWakesASubscriberAndLeavesNothing() {
        assertThat(run("doctor").succeeds().out()).containsPattern("ok +trial .*woke its subscriber");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void forgottenSubscriptionIsAWarning() throws InterruptedException {
        Topic topic = create("t");
        topic.subscribe(SubscriptionOptions.durable("audit")).close();
        publish(topic, 8);
        assertThat(run("doctor").succeeds().out())
                .containsPattern(
                        "WARN +topics +topic 't': durable subscription 'audit' .*(nearly full|holds publishers back)")
                .doesNotContain("1 usable");
    }

    @Test
    void cleanersThreatenTemporaryFoldersAndWhatTmpfilesAges() throws IOException {
        FileCleaners cleaners = new FileCleaners(directory);
        assertThat(cleaners.threatTo(Path.of("/var/tmp/topics"))).contains("temporary folder");
        assertThat(cleaners.threatTo(Path.of("/run/app/topics"))).isNull();

        write("usr/lib/tmpfiles.d/app.conf", "# d /run 0755 - - 1d\nd /run/ 0755 - - -\ne\t/run/a*/ - - - 10d\nd /{\n");
        assertThat(cleaners.threatTo(Path.of("/run/app/topics"))).contains("after 10d", "/usr/lib/tmpfiles.d/app.conf");
        assertThat(cleaners.threatTo(Path.of("/run/other"))).isNull();

        write("etc/tmpfiles.d/spare.conf", "x /run/app/topics\nx /var/tmp/topics\n");
        assertThat(cleaners.threatTo(Path.of("/run/app/topics"))).isNull();
        assertThat(cleaners.threatTo(Path.of("/var/tmp/topics"))).isNull();
    }

    @Test
    void fileInPlaceOfTheDirectoryFails() throws IOException {
        Path file = Files.createFile(directory.resolve("file"));
        assertThat(Run.in(file, "doctor").exits(Exit.FAILED).out())
                .containsPattern("FAIL +directory .*not a directory");
    }

    @Test
    void openDirectoryIsAWarningAndDamagedTopicAFailure() throws IOException {
        Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxrwxrwx"));
        assertThat(run("doctor").succeeds().out()).containsPattern("WARN +permissions .*chmod o-w");

        createDamaged("t");
        assertThat(run("doctor").exits(Exit.FAILED).out()).containsPattern("FAIL +topics +topic 't'");
    }

    @Test
    void removeIpcThreatensOnlyLoginUsersInDevShm() throws IOException {
        assertThat(whySafe()).contains("not running");
        write("run/systemd/system/unit", "");
        assertThat(whySafe()).isNull();

        RemoveIpc system = new RemoveIpc(directory);
        assertThat(system.whySafe(Path.of("/run/slipring"), "trader", 1000)).contains("not in /dev/shm");
        assertThat(system.whySafe(Path.of("/dev/shm/s"), "service", 999)).contains("system user");
        write("var/lib/systemd/linger/trader", "");
        assertThat(whySafe()).contains("lingering");
    }

    @Test
    void lastSettingOfRemoveIpcCounts() throws IOException {
        write("run/systemd/system/unit", "");
        write("etc/systemd/logind.conf", "[Login]\n#RemoveIPC=no\n");
        assertThat(whySafe()).contains("turned off");
        write("usr/lib/systemd/logind.conf.d/20-vendor.conf", "[Login]\nRemoveIPC = yes\n");
        write("etc/systemd/logind.conf.d/10-early.conf", "[Login]\nRemoveIPC=no\n");
        assertThat(whySafe()).isNull();
        write("etc/systemd/logind.conf.d/20-vendor.conf", "");
        assertThat(whySafe()).contains("turned off");
    }

    private String whySafe() throws IOException {
        return new RemoveIpc(directory).whySafe(Path.of("/dev/shm/slipring-trader"), "trader", 1000);
    }

    private void write(String name, String text) throws IOException {
        Files.createDirectories(directory.resolve(name).getParent());
        Files.writeString(directory.resolve(name), text);
    }
}
