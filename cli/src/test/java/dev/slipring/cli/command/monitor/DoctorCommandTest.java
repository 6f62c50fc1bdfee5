package dev.slipring.cli.command.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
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
