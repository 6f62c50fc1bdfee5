package dev.slipring.cli;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.slipring.bridge.internal.Bridge;
import dev.slipring.broker.Broker;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The command's packages, and what it, the broker and the bridge may see of the client. */
class LayersTest {
    private static final String CLI = "dev.slipring.cli";

    /** From the top down. */
    private static final List<String> LAYERS = List.of(
            CLI,
            CLI + ".demo",
            CLI + ".command..",
            CLI + ".report",
            CLI + ".format",
            CLI + ".options",
            CLI + ".terminal");

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importUrls(Stream.of(Main.class, Broker.class, Bridge.class)
                    .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                    .toList());

    @Test
    void noLayerUsesOneAboveIt() {
        for (int layer = 1; layer < LAYERS.size(); layer++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(LAYERS.subList(layer, LAYERS.size()).toArray(String[]::new))
                    .should()
                    .dependOnClassesThat()
                    .resideInAPackage(LAYERS.get(layer - 1))
                    .check(CLASSES);
        }
    }

    @Test
    void commandsDoNotUseEachOther() {
        slices().matching(CLI + ".command.(*)").should().notDependOnEachOther().check(CLASSES);
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.slipring.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void onlyTheNamedSurfaceOfTheClientIsUsed() {
        String internal = "dev.slipring.client.internal.";
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage(internal + ".")
                        .and(resideOutsideOfPackages(internal + "admin", internal + "support"))
                        .or(resideInAPackage("dev.slipring.ring.."))
                        .or(resideInAPackage("dev.slipring.reclaim..")))
                .check(CLASSES);
    }
}
