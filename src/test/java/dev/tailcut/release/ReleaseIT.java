package dev.tailcut.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Isolated
class ReleaseIT {
    static List<Release> releases() throws IOException {
        try (Stream<Path> all = Files.list(Release.ALL)) {
            return all.filter(Files::isDirectory)
                    .sorted()
                    .map(Release::new)
                    .filter(release -> !release.equals(Release.NEXT))
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("releases")
    @Timeout(600)
    void nothingThatAReleaseOfferedIsLost(Release release, @TempDir Path scratch) throws Exception {
        Facts recorded = Facts.parse(Files.readAllLines(release.factsFile()));
        assertThat(recorded.subjects()).isNotEmpty();

        try (var jar = new Jar(Jar.CURRENT)) {
            List<String> lost = recorded.lostIn(release.observe(jar, scratch));

            assertThat(lost)
                    .withFailMessage("Lost since release %s:%n%s", release, String.join("\n", lost))
                    .isEmpty();
        }
    }
}
