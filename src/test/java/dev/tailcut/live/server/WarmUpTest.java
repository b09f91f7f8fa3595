package dev.tailcut.live.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Isolated
class WarmUpTest {
    @TempDir
    private Path directory;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "policy: none",
                "tls-cert: TLS/localhost.pem|tls-key: TLS/localhost.key|explain-headers: true",
                "pools: {api: {backends: [127.0.0.1:1]}}|routes: [{path: /pages, pool: api}]",
                "trusted-proxies: [127.0.0.1]"
            })
    void aRehearsalIsAnsweredUnderTheRealSettingsAndTouchesNoneOfTheirFiles(String keys) throws Exception {
        String yaml = "backends: [127.0.0.1:1]|access-log: %s|trace: %s|%s"
                .formatted(
                        directory.resolve("access.log"),
                        directory.resolve("trace.csv"),
                        keys.replace(
                                "TLS",
                                Path.of("src/test/resources/tls")
                                        .toAbsolutePath()
                                        .toString()));
        ServeConfig real = ServeConfig.read(YamlFile.parse("test", yaml.replace('|', '\n')));

        assertThat(WarmUp.rehearseLike(real, () -> 100)).isEqualTo(100);
        assertThat(directory).isEmptyDirectory();
    }
}
