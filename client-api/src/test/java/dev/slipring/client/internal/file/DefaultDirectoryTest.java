package dev.slipring.client.internal.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.internal.os.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DefaultDirectoryTest {
    private static final String NAMELESS = Integer.toUnsignedString(Platform.userId());

    @TempDir
    Path shm;

    private Path resolveAs(String name) {
        return new DefaultDirectory(shm, name, Platform.userId()).resolve();
    }

    @Test
    void othersFollowAUserWithANameEvenBeforeThereIsATopic() {
        assertThat(resolveAs("app")).isEqualTo(shm.resolve("slipring-app")).doesNotExist();
        assertThat(resolveAs(NAMELESS)).isEqualTo(shm.resolve("slipring-app"));
        assertThat(resolveAs("node")).isEqualTo(shm.resolve("slipring-app"));
    }

    @Test
    void othersFollowAUserWithoutAName() {
        assertThat(resolveAs(NAMELESS)).isEqualTo(shm.resolve("slipring-" + NAMELESS));
        assertThat(resolveAs("app")).isEqualTo(shm.resolve("slipring-" + NAMELESS));
    }

    @Test
    void topicsThatAreThereAlreadyAreStillFound() throws IOException {
        resolveAs(NAMELESS);
        Path old = Files.createDirectory(shm.resolve("slipring-app"));
        Files.createFile(old.resolve("t.topic"));
        assertThat(resolveAs("app")).isEqualTo(old);
    }

    @Test
    void linkOutOfTheParentAndWhatAnotherUserMadeAreNotFollowed() throws IOException {
        Files.createSymbolicLink(shm.resolve("slipring-" + NAMELESS), Path.of("../slipring-elsewhere"));
        assertThat(resolveAs("app")).isEqualTo(shm.resolve("slipring-app"));

        int other = Platform.userId() + 1;
        Files.createDirectory(shm.resolve("slipring-" + other));
        assertThat(new DefaultDirectory(shm, "other", other).resolve()).isEqualTo(shm.resolve("slipring-other"));
    }
}
