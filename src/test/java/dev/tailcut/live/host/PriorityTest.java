package dev.tailcut.live.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class PriorityTest {
    private static final Path THIS_THREAD = Path.of("/proc/thread-self");

    @Test
    void aThreadLowersItselfAndNoOther() throws Exception {
        Scheduling usual = Scheduling.of(THIS_THREAD);
        var lowering = new FutureTask<>(() -> {
            Priority.lowerCurrentThread();
            return Scheduling.of(THIS_THREAD);
        });

        new Thread(lowering).start();

        assertThat(lowering.get()).isEqualTo(usual.lowered());
        assertThat(Scheduling.of(THIS_THREAD)).isEqualTo(usual);
        assertThat(Scheduling.of(Path.of("/proc/self"))).isEqualTo(usual);
    }
}
