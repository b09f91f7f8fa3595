package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.yaml.ConfigFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real files, written and looked at in virtual time. */
class WholeVersionsTest {
    private static final int MILLIS = 4_000;

    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 60, 80})
    void aFileRewrittenEvery150MillisIsTakenWholeWithinThreeSeconds(int millisHalfWritten) throws IOException {
        var taken = watch(false, at -> "version " + at / 150 + (at % 150 < millisHalfWritten ? "" : " end"));

        assertThat(taken.values()).isNotEmpty().allMatch(text -> text.endsWith("end"));
        assertThat(taken.firstKey()).isLessThan(3_000);
    }

    @Test
    void aGrowingListThatIsRenamedIntoPlaceIsTaken() throws IOException {
        assertThat(watch(true, at -> "backend\n".repeat(1 + at / 150)).firstKey())
                .isLessThan(3_000);
    }

    @Test
    void aFileThatIsWrittenSlowlyIsTakenOnlyAtItsEnd() throws IOException {
        var taken = watch(false, at -> "line\n".repeat(Math.min(1 + at / 150, 20)));

        assertThat(taken.values()).containsOnly("line\n".repeat(20));
    }

    /** Returns the versions taken, by the millisecond, while the file holds what the function gives for each. */
    private TreeMap<Integer, String> watch(boolean renamed, IntFunction<String> textAt) throws IOException {
        Path file = Files.writeString(directory.resolve("tailcut.yaml"), "first");
        var files = new ConfigFiles(Map.of());
        String written = files.text(file);
        var versions = new WholeVersions(files);
        var taken = new TreeMap<Integer, String>();
        for (int at = 0; at < MILLIS; at += (int) (versions.nanosToNextLook() / 1_000_000)) {
            if (!written.equals(textAt.apply(at))) {
                written = textAt.apply(at);
                Path target = Files.writeString(renamed ? directory.resolve("next") : file, written);
                Files.move(target, file, StandardCopyOption.ATOMIC_MOVE);
            }
            ConfigFiles whole = versions.look(files.reread(), MILLISECONDS.toNanos(at));
            if (whole != null) {
                taken.put(at, whole.replay().text(file));
            }
        }
        return taken;
    }
}
