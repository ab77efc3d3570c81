; The installer, for one user. build.py defines FILES, VERSION and OUTPUT.
; The user's data is in $LOCALAPPDATA\gnssd, which nothing here touches.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
Name "gnssd"
OutFile "${OUTPUT}"

!include MUI2.nsh
!include FileFunc.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\gnssd"
!define PYTHON "$INSTDIR\python\python.exe"
!define OPEN_MAP '"$INSTDIR\python\open_map.py"'

InstallDir "$LOCALAPPDATA\Programs\gnssd"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation

!define MUI_COMPONENTSPAGE_NODESC
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION OpenMap
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Polish

LangString AtLogOn ${LANG_ENGLISH} "Start at log-on"
LangString AtLogOn ${LANG_POLISH} "Uruchamiaj po zalogowaniu"
LangString IsRunning ${LANG_ENGLISH} "gnssd is running. Close its window, and try again."
LangString IsRunning ${LANG_POLISH} "gnssd działa. Zamknij jego okno i spróbuj ponownie."

; Only our own folders, by name. Windows lets nobody write to a program that is running.
!macro RemoveProgram
  ${DoWhile} ${FileExists} "${PYTHON}"
    ClearErrors
    FileOpen $0 "${PYTHON}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONSTOP "$(IsRunning)" /SD IDCANCEL IDCANCEL`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
  ${If} ${FileExists} "$INSTDIR\python\user_path.py"
    !insertmacro ChangePath remove
    RMDir /r "$INSTDIR\python"
    RMDir /r "$INSTDIR\licences"
    RMDir /r "$INSTDIR\manual"
    Delete "$INSTDIR\bin\gnssd.exe"
    RMDir "$INSTDIR\bin"
  ${EndIf}
  Delete "$SMPROGRAMS\gnssd.lnk"
  Delete "$SMSTARTUP\gnssd.lnk"
!macroend

!macro ChangePath action
  nsExec::ExecToLog '"${PYTHON}" "$INSTDIR\python\user_path.py" ${action} "$INSTDIR\bin"'
  Pop $0
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Section "gnssd ${VERSION}"
  SectionIn RO
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${FILES}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  !insertmacro ChangePath add
  CreateShortcut "$SMPROGRAMS\gnssd.lnk" "${PYTHON}" '${OPEN_MAP}'

  WriteRegStr HKCU "${ENTRY}" DisplayName "gnssd"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section /o "$(AtLogOn)" LogOn
  CreateShortcut "$SMSTARTUP\gnssd.lnk" "${PYTHON}" '${OPEN_MAP}' "" 0 SW_SHOWMINIMIZED
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd

; An upgrade keeps the user's choice. A silent installation makes it with /LOGON.
Function .onInit
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/LOGON" $1
  ${IfNot} ${Errors}
  ${OrIf} ${FileExists} "$SMSTARTUP\gnssd.lnk"
    !insertmacro SelectSection ${LogOn}
  ${EndIf}
FunctionEnd

Function OpenMap
  ExecShell "" "$SMPROGRAMS\gnssd.lnk"
FunctionEnd
