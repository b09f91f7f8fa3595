package dev.tailcut.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualIT {
    /** Each key of a configuration is a flag of serve, so this covers those too. */
    @Test
    void theManualNamesEveryFlag() throws Exception {
        Facts help;
        try (var jar = new Jar(Jar.CURRENT)) {
            help = SyntaxProbe.readHelp(jar);
        }
        String manual = manual();

        List<String> flags = help.subjects().stream()
                .flatMap(subject -> help.words(subject).stream())
                .filter(word -> word.startsWith("--"))
                .map(flag -> flag.replace("=", ""))
                .distinct()
                .toList();
        // A flag that is also a key may be named as the key alone.
        List<String> missing = flags.stream()
                .filter(flag ->
                        !Pattern.compile(flag + "(?![\\w-])").matcher(manual).find())
                .filter(flag -> !(help.words("flags of serve").stream().anyMatch(word -> word.matches(flag + "=?"))
                        && manual.contains("`" + flag.substring(2) + "`")))
                .toList();

        assertThat(flags).contains("--json");
        assertThat(missing).as("flags that no page in docs/ names").isEmpty();
    }

    private static String manual() throws IOException {
        var text = new StringBuilder();
        try (Stream<Path> pages = Files.list(Path.of("docs"))) {
            for (Path page : pages.filter(Files::isRegularFile).toList()) {
                text.append(Files.readString(page));
            }
        }
        return text.toString();
    }
}
