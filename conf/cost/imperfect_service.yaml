# Services that undo part of the ageing, then a replacement (Cp). Ck is a minimal repair.
_target_: studyrunner.policy.imperfect_service.ImperfectService
Cs: null  # the cost of a service
q: null  # the share of the ageing that it leaves
kijima: 1  # 1: of the ageing since the last service; 2: of the whole age
services: null  # before the replacement; by default, the best number
