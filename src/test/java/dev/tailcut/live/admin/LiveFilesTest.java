package dev.tailcut.live.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.net.PageServer.Page;
import dev.tailcut.live.proxy.backend.Backend;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LiveFilesTest {
    @Test
    void thePageHasPlainWordsForEveryWordOfTheStatus() throws IOException {
        assertExplains("/kinds.js", Stream.of(NotCopied.values()).map(EnumNames::of));
        assertExplains("/backends.js", Stream.of(Backend.DownReason.values()).map(EnumNames::of));
        assertExplains("/notices.js", TrafficMeters.FAILURES.stream().map(TrafficMeters::label));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"/data.d.ts", "/../AdminServer.class", "/lit-html/../../uplot/1.6.30/package.json", "live.js"})
    void onlyTheListedFilesAreServed(String path) throws IOException {
        assertThat(LiveFiles.at(path)).isEmpty();
    }

    private static void assertExplains(String script, Stream<String> words) throws IOException {
        String source = LiveFiles.at(script).map(Page::body).orElseThrow();

        assertThat(words)
                .isNotEmpty()
                .allSatisfy(word -> assertThat(source).containsPattern("\n  \"?" + word + "\"?: \""));
    }
}
