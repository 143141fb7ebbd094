import { createRegistry, type DescFile, type DescService, type Registry } from "@bufbuild/protobuf";
import { AuthorizationService } from "../../wire/gen/authorization/authorization_pb.ts";
import { AuthorizationService as AuthorizationServiceV2 } from "../../wire/gen/authorization/v2/authorization_pb.ts";
import { EntityResolutionService } from "../../wire/gen/entityresolution/entityresolution_pb.ts";
import { EntityResolutionService as EntityResolutionServiceV2 } from "../../wire/gen/entityresolution/v2/entityresolution_pb.ts";
import { Health } from "../../wire/gen/grpc/health/v1/health_pb.ts";
import { AccessService } from "../../wire/gen/kas/kas_pb.ts";
import { ActionService } from "../../wire/gen/policy/actions/actions_pb.ts";
import { AttributesService } from "../../wire/gen/policy/attributes/attributes_pb.ts";
import { DynamicValueMappingService } from "../../wire/gen/policy/dynamicvaluemapping/dynamicvaluemapping_pb.ts";
import { KeyAccessServerRegistryService } from "../../wire/gen/policy/kasregistry/kasregistry_pb.ts";
import { KeyManagementService } from "../../wire/gen/policy/keymanagement/keymanagement_pb.ts";
import { NamespaceService } from "../../wire/gen/policy/namespaces/namespaces_pb.ts";
import { Service as ObligationsService } from "../../wire/gen/policy/obligations/obligations_pb.ts";
import { RegisteredResourcesService } from "../../wire/gen/policy/registeredresources/registeredresources_pb.ts";
import { ResourceMappingService } from "../../wire/gen/policy/resourcemapping/resourcemapping_pb.ts";
import { SubjectMappingService } from "../../wire/gen/policy/subjectmapping/subjectmapping_pb.ts";
import { UnsafeService } from "../../wire/gen/policy/unsafe/unsafe_pb.ts";
import { ReconcilerService } from "../../wire/gen/tdfops/v1/reconciler_pb.ts";
import { WellKnownService } from "../../wire/gen/wellknownconfiguration/wellknownconfiguration_pb.ts";

/** Every service of the API. An RPC of theirs that has no handler answers `unimplemented`. */
export const API_SERVICES: readonly DescService[] = [
  AuthorizationService,
  AuthorizationServiceV2,
  EntityResolutionService,
  EntityResolutionServiceV2,
  AccessService,
  ActionService,
  AttributesService,
  DynamicValueMappingService,
  KeyAccessServerRegistryService,
  KeyManagementService,
  NamespaceService,
  ObligationsService,
  RegisteredResourcesService,
  ResourceMappingService,
  SubjectMappingService,
  UnsafeService,
  WellKnownService,
  Health,
  ReconcilerService,
];

const withImports = (file: DescFile): DescFile[] => [file, ...file.dependencies.flatMap(withImports)];

/** The types that an `Any` may hold in JSON: the API's own, and the well-known ones that it uses, such as `Struct`. */
export const API_TYPES: Registry = createRegistry(...new Set(API_SERVICES.flatMap(({ file }) => withImports(file))));

export const JSON_OPTIONS = { registry: API_TYPES, ignoreUnknownFields: true };
